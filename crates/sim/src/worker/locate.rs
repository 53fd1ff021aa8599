//! Where libngspice may be.

pub(super) const VARIABLE: &str = "MEMSPIKE_LIBNGSPICE";

/// The names to try, in order. A path from the user is the only one.
pub(super) fn candidates() -> Vec<String> {
    if let Some(path) = std::env::var_os(VARIABLE).filter(|path| !path.is_empty()) {
        return vec![path.to_string_lossy().into_owned()];
    }
    let names: &[&str] = if cfg!(target_os = "windows") {
        &[
            "ngspice.dll",
            "libngspice-0.dll",
            r"C:\Spice64_dll\dll-vs\ngspice.dll",
            r"C:\msys64\ucrt64\bin\libngspice-0.dll",
        ]
    } else if cfg!(target_os = "macos") {
        &[
            "libngspice.dylib",
            "/opt/homebrew/lib/libngspice.dylib",
            "/usr/local/lib/libngspice.dylib",
            "/opt/local/lib/libngspice.dylib",
        ]
    } else {
        // The unversioned name comes only with the development package.
        &[
            "libngspice.so.0",
            "libngspice.so",
            "/usr/local/lib/libngspice.so.0",
            "/usr/local/lib64/libngspice.so.0",
        ]
    };
    names.iter().map(|&name| name.to_owned()).collect()
}

pub(super) fn not_found(failures: &[String]) -> String {
    format!(
        "cannot load libngspice. Tried:\n  {}\nTo get it:\n  \
         Debian, Ubuntu: sudo apt-get install libngspice0\n  \
         Fedora: sudo dnf install libngspice\n  \
         macOS: brew install libngspice\n  \
         Windows: unpack the DLL archive from ngspice's download page\n\
         If it is somewhere else, set {VARIABLE} to the file.",
        failures.join("\n  ")
    )
}

pub(super) fn lacks_osdi(library: &crate::Library) -> String {
    format!(
        "{} ({}) cannot load compiled Verilog-A models, which this deck needs. Use a build with OSDI, such as \
         ngspice 46: `scripts/get_ngspice.sh DIR` gets one, and {VARIABLE} selects it.",
        library.path, library.version
    )
}
