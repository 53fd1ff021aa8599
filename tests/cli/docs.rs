//! The manual's commands. A `sh` block is run. A `console` block takes minutes or needs the
//! reader's own files, so only its flags are checked.

use std::{fs, path::Path};

use crate::{Desk, repository};

fn pages() -> Vec<(String, String)> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().flatten().map(|entry| entry.path());
    let pages = docs
        .chain([repository().join("README.md")])
        .filter(|path| path.extension().is_some_and(|kind| kind == "md"));
    pages.map(|path| (path.display().to_string(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, kind: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(kind)?.strip_prefix('\n'))
}

#[test]
fn the_commands_of_each_page_work_in_order() {
    let mut count = 0;
    for (name, page) in pages() {
        let desk = Desk::new();
        desk.copy_in(&repository().join("samples"), "samples");
        let slow = blocks(&page, "console").flat_map(str::lines).filter(|line| line.starts_with("memspike "));
        let checks = slow.map(|line| format!("{} --help", line.split(" #").next().unwrap()));
        for script in blocks(&page, "sh").map(str::to_owned).chain(checks) {
            let output = desk.shell(&format!("set -e\n{script}"));
            let notes = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "{name}:\n{script}\n{notes}");
            assert!(!notes.contains("`memspike tune` adds"), "{name} tunes its device, yet:\n{notes}");
            let is_named = String::from_utf8_lossy(&output.stdout).contains("The config is in device.toml");
            assert_eq!(is_named, script.contains("-o device.toml\n"), "{name}:\n{script}");
            count += 1;
        }
    }
    assert!(count > 15);
}

fn anchor(heading: &str) -> String {
    let kept = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    kept.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

#[test]
fn every_link_leads_somewhere() {
    for (name, page) in pages() {
        let links = page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let path =
                if file.is_empty() { name.clone().into() } else { Path::new(&name).with_file_name(file) };
            assert!(path.exists(), "{name}: {link}");
            let has_section = || {
                fs::read_to_string(&path)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == section)
            };
            assert!(section.is_empty() || has_section(), "{name}: {link}");
        }
    }
}
