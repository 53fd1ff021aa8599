#!/usr/bin/env python3
"""Prints Rust that names every documented public item of a checkout, with its type.

Run it on a release, and keep the output as tests/fixtures/REVISION/api.rs. It then only has to compile.
"""

import argparse
import json
import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = Any
CRATES = ["memspike_netlist", "memspike_sim", "memspike_lab", "memspike_train"]
# The public names of the foreign items that signatures mention, where rustdoc gives a private one.
FOREIGN = {
    "core::ops::range": "core::ops",
    "core::ops::function": "core::ops",
    "core::ops::arith": "core::ops",
    "core::iter::traits::iterator": "core::iter",
    "core::iter::traits::collect": "core::iter",
    "core::iter::traits::accum": "core::iter",
    "std::io::error": "std::io",
    "std::ffi::os_str": "std::ffi",
    "serde_core::ser": "serde",
    "serde_core::de": "serde",
    "alloc::": "std::",
}
UNSTABLE = {"StructuralPartialEq", "Freeze", "UnsafeUnpin", "TrivialClone", "UnwindSafe", "RefUnwindSafe"}


class Crate:
    def __init__(self, docs: Json, public: dict[str, str]) -> None:
        self.docs, self.public = docs, public
        self.own_type = "Self"

    def items(self, ids: list[Json]) -> list[Json]:
        return [self.docs["index"][str(one)] for one in ids if str(one) in self.docs["index"]]

    def defined_at(self, item_id: Json) -> str:
        return "::".join(self.docs["paths"][str(item_id)]["path"])

    def exported(self, module: Json, path: str) -> Iterator[tuple[str, Json]]:
        for item in self.items(module["inner"]["module"]["items"]):
            use = item["inner"].get("use")
            name = f"{path}::{use['name'] if use else item['name']}"
            target = next(iter(self.items([use["id"]])), item) if use else item
            if "module" in target["inner"]:
                yield from self.exported(target, name)
            else:
                yield name, target

    def path(self, path: Json) -> str:
        name = self.defined_at(path["id"])
        name = self.public.get(name, name)
        for private, known in FOREIGN.items():
            name = name.replace(private, known)
        [(form, given)] = (path["args"] or {"none": None}).items()
        if form == "parenthesized":
            return f"{name}({self.types(given['inputs'])}) -> {self.type(given['output'])}"
        if form == "none":
            return name
        listed = [one.get("lifetime") or self.type(one["type"]) for one in given["args"]]
        listed += [
            f"{one['name']} = {self.type(one['binding']['equality']['type'])}" for one in given["constraints"]
        ]
        return f"{name}<{', '.join(listed)}>" if listed else name

    def bounds(self, bounds: list[Json]) -> str:
        def text(bound: Json) -> str:
            if "trait_bound" not in bound:
                return str(bound.get("outlives", "Sized"))
            maybe = "?" if bound["trait_bound"]["modifier"] == "maybe" else ""
            return maybe + self.path(bound["trait_bound"]["trait"])

        return " + ".join(map(text, bounds))

    def types(self, types: list[Json]) -> str:
        return "".join(f"{self.type(one)}, " for one in types).removesuffix(" ")

    def type(self, whole: Json) -> str:
        [(form, inner)] = (whole or {"tuple": []}).items()
        match form:
            case "resolved_path":
                return self.path(inner)
            case "borrowed_ref":
                is_bounds = {"impl_trait", "dyn_trait"} & set(inner["type"])
                target = f"({self.type(inner['type'])})" if is_bounds else self.type(inner["type"])
                return "&" + " ".join(filter(None, [inner["lifetime"], "mut" * inner["is_mutable"], target]))
            case "tuple":
                return f"({self.types(inner)})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                return "dyn " + " + ".join(self.path(one["trait"]) for one in inner["traits"])
        return self.own_type if inner == "Self" else str(inner)

    def parameters(self, *generics: Json) -> str:
        listed: list[str] = []
        for one in (one for group in generics for one in group["params"]):
            kind = one["kind"].get("type")
            if not kind:
                listed.insert(0, one["name"])
            elif not kind["is_synthetic"]:
                listed.append(f"{one['name']}: {self.bounds(kind['bounds'])}")
        return ", ".join(listed)

    def call(self, path: str, function: Json, *outer: Json) -> str:
        inputs = [f"a{at}: {self.type(one[1])}" for at, one in enumerate(function["sig"]["inputs"])]
        call = f"{path}({', '.join(one.split(':')[0] for one in inputs)})"
        output = self.type(function["sig"]["output"])
        # An opaque result is held to its bounds alone.
        body = f"let _: {output} = {call};"
        if output.startswith("impl "):
            bounds = re.sub(r"&(?!')", "&'a ", output).replace("'_", "'a")
            body = f"fn is<'a>(_: {bounds}) {{}} is({call});"
        return f"fn f<{self.parameters(*outer, function['generics'])}>({', '.join(inputs)}) {{ {body} }}"

    def checks(self, path: str, item: Json) -> Iterator[str]:
        [(form, inner)] = item["inner"].items()
        yield f"use {path};"
        if form == "function":
            yield self.call(path, inner)
        elif form == "constant":
            yield f"let _: {self.type(inner['type'])} = {path};"
        elif form == "type_alias" and not inner["generics"]["params"]:
            yield f"fn f(a: {path}) -> {self.type(inner['type'])} {{ a }}"
        elif form == "trait":
            self.own_type = "Own"
            own = {"params": [{"name": "Own", "kind": {"type": {"is_synthetic": False, "bounds": []}}}]}
            for method in self.items(inner["items"]):
                text = self.call(f"{path}::{method['name']}", method["inner"]["function"], own)
                yield text.replace("Own: ", f"Own: {path}", 1)
        elif form in ("struct", "enum"):
            names = ", ".join(one["name"] for one in inner["generics"]["params"])
            self.own_type = f"{path}<{names}>" if names else path
            yield from self.members(path, item, names)
            for block in self.items(inner["impls"]):
                yield from self.implemented(block["inner"]["impl"])

    def members(self, path: str, item: Json, names: str) -> Iterator[str]:
        inner = item["inner"].get("struct") or item["inner"]["enum"]
        variants = [(f"{path}::{one['name']}", one) for one in self.items(inner.get("variants", []))]
        patterns = []
        for name, one in variants or [(path, item)]:
            kind = next(iter(one["inner"].values()))["kind"]
            ids = [] if isinstance(kind, str) else next(iter(kind.values()))
            is_open = "non_exhaustive" in one["attrs"]
            if isinstance(ids, dict):
                ids, is_open = ids["fields"], is_open or ids["has_stripped_fields"]
            fields = self.items(ids)
            listed = [f"{field['name']}: a{at}" for at, field in enumerate(fields)]
            typed = [
                f"let _: &{self.type(f['inner']['struct_field'])} = a{at};" for at, f in enumerate(fields)
            ]
            rest = [".."] * (is_open or None in ids)
            patterns.append(f"{name} {{ {', '.join(listed + rest)} }} => {{ {' '.join(typed)} }}")
        if variants and "non_exhaustive" in item["attrs"]:
            patterns.append("_ => {}")
        yield f"fn f<{names}>(a: &{self.own_type}) {{ match a {{ {' '.join(patterns)} }} }}"

    def implemented(self, block: Json) -> Iterator[str]:
        if block["blanket_impl"] or block["is_negative"]:
            return
        outer, self.own_type = self.own_type, self.type(block["for"])
        if not block["trait"]:
            for member in self.items(block["items"]):
                path, [(form, inner)] = f"<{self.own_type}>::{member['name']}", member["inner"].items()
                if form == "function":
                    yield self.call(path, inner, block["generics"])
                else:
                    yield f"let _: {self.type(inner['type'])} = {path};"
        elif all("lifetime" in one["kind"] for one in block["generics"]["params"]):
            trait, lives = self.path(block["trait"]), self.parameters(block["generics"])
            is_known = trait.split("<")[0] in self.public.values() or not trait.startswith("memspike")
            if is_known and trait.split("::")[-1] not in UNSTABLE and "memspike_files" not in trait:
                bound = f"fn is<{lives}{', ' * bool(lives)}T: {trait}>() {{}}"
                yield f"{bound} fn f<{lives}>() {{ is::<{self.own_type}>() }}"
        self.own_type = outer


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("checkout", type=Path)
    checkout = arguments.parse_args().checkout
    unstable = {"RUSTC_BOOTSTRAP": "1", "RUSTDOCFLAGS": "-Z unstable-options --output-format json"}
    packages = [f"--package={name.replace('_', '-')}" for name in CRATES]
    subprocess.run(
        ["cargo", "doc", "--no-deps", *packages], cwd=checkout, env=os.environ | unstable, check=True
    )
    public: dict[str, str] = {}
    found = []
    for name in CRATES:
        crate = Crate(json.loads((checkout / f"target/doc/{name}.json").read_bytes()), public)
        for path, item in crate.exported(crate.items([crate.docs["root"]])[0], name):
            if "use" not in item["inner"]:
                public.setdefault(crate.defined_at(item["id"]), path)
            found.append((crate, path, item))
    for crate, path, item in found:
        for check in crate.checks(path, item):
            print(f"const _: () = {{ {check} }};")


if __name__ == "__main__":
    main()
