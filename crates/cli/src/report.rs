//! One HTML page that needs no other file and no network.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::{
    error::Result,
    figures::Figure,
    output::table::{Table, escape},
};

/// In a run's folder.
pub const FILE: &str = "report.html";

const STYLE: &str =
    "body{font:16px/1.5 system-ui,sans-serif;color:#222;max-width:62em;margin:2em auto;padding:0 1em}
h2{margin-top:2em;border-bottom:1px solid #ccc}
table{border-collapse:collapse}th,td{padding:.25em .9em;text-align:left;border-bottom:1px solid #ddd}
figure{margin:1.5em 0}svg,img{max-width:100%;height:auto}figcaption{color:#555}figcaption a{margin-right:.8em}
pre{background:#f5f5f5;padding:1em;overflow:auto}";

pub struct Report(String);

impl Report {
    pub fn new(title: &str) -> Self {
        let title = escape(title);
        Self(format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>{title}</title>\n<style>{STYLE}</style>\n<h1>{title}</h1>\n"
        ))
    }

    /// For a part of another page.
    pub fn part() -> Self {
        Self(String::new())
    }

    pub fn into_part(self) -> String {
        self.0
    }

    pub fn include(&mut self, part: &str) {
        self.0 += part;
    }

    /// For a picture that was read from a file: as an image, it can run no script.
    pub fn image(&mut self, svg: &str) {
        self.0 += &format!(
            "<figure><img alt=\"The table as a plot\" src=\"data:image/svg+xml,{}\"></figure>\n",
            url_encoded(svg)
        );
    }

    pub fn png(&mut self, png: &[u8], caption: &str) {
        let (data, caption) = (BASE64_STANDARD.encode(png), escape(caption));
        self.0 += &format!(
            "<figure><img alt=\"{caption}\" src=\"data:image/png;base64,{data}\"><figcaption>{caption}</figcaption></figure>\n"
        );
    }

    pub fn heading(&mut self, text: &str) {
        self.0 += &format!("<h2>{}</h2>\n", escape(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.0 += &format!("<p>{}</p>\n", escape(text));
    }

    pub fn table(&mut self, table: &Table) {
        self.0 += &table.html();
    }

    pub fn picture(&mut self, svg: &str, caption: &str) {
        self.0 += &format!("<figure>{svg}<figcaption>{}</figcaption></figure>\n", escape(caption));
    }

    /// The figure's CSV and decks are inside the page too, behind its links.
    pub fn figure(&mut self, figure: &Figure, caption: &str) -> Result<()> {
        let link = |(name, contents): &(String, String)| {
            format!(
                "<a download=\"{name}\" href=\"data:text/plain;charset=utf-8,{}\">{name}</a>",
                url_encoded(contents)
            )
        };
        let links: String =
            figure.files()?.iter().filter(|file| !file.0.ends_with(".svg")).map(link).collect();
        let (svg, caption) = (&figure.svg, escape(caption));
        self.0 += &format!("<figure>{svg}<figcaption>{caption}<br>{links}</figcaption></figure>\n");
        Ok(())
    }

    pub fn folded(&mut self, summary: &str, text: &str) {
        let [summary, text] = [summary, text].map(escape);
        self.0 += &format!("<details><summary>{summary}</summary><pre>{text}</pre></details>\n");
    }

    pub fn finish(self) -> String {
        self.0 + "</html>\n"
    }
}

fn url_encoded(text: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b".,-_=()*+/:".contains(&byte);
    text.bytes()
        .map(|byte| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") })
        .collect()
}
