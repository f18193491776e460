//! The figure as pgfplots source. It compiles on its own, and can be `\input` into a paper as it is.

use super::scale::Scale;
use super::{Figure, Series};
use crate::report::drawing::text;
use crate::report::markup::latex;

/// `\@nodocument` means `\relax` only inside a document.
const ALONE: &str = r"\expandafter\unless\expandafter\ifx\csname @nodocument\endcsname\relax";

fn coordinates(points: impl IntoIterator<Item = (f64, f64)>) -> String {
    format!(
        "coordinates {{{}}}",
        points.into_iter().map(|(x, y)| format!("({x},{y:.6})")).collect::<Vec<_>>().join(" ")
    )
}

/// Text broken into lines of at most `room` points, at a font size of 8.
fn lines(text: &str, room: f64) -> String {
    text::wrap(text, 7.4, room).iter().map(|line| latex(line)).collect::<Vec<_>>().join(r"\\")
}

fn axis(name: char, scale: &Scale) -> String {
    let ticks: Vec<String> = scale.ticks.iter().map(|tick| format!("{:.9}", tick.0)).collect();
    let labels: Vec<String> = scale.ticks.iter().map(|tick| format!("{{{}}}", latex(&tick.1))).collect();
    format!(
        "  {name}label={{{}}}, {name}min={:.9}, {name}max={:.9},\n  {name}tick={{{}}}, {name}ticklabels={{{}}},",
        latex(&scale.label),
        scale.range.start,
        scale.range.end,
        ticks.join(","),
        labels.join(",")
    )
}

/// The colour and the marker of a series, both under `name`.
fn declarations(name: &str, series: &Series) -> String {
    let [red, green, blue] = series.style.colour();
    let corner = |(index, (x, y)): (usize, &(f64, f64))| {
        format!("\\pgfpath{}to{{\\pgfqpoint{{{x:.2}pt}}{{{y:.2}pt}}}}", if index == 0 { "move" } else { "line" })
    };
    let path: String = series.style.marker().iter().enumerate().map(corner).collect();
    format!("\\definecolor{{{name}}}{{RGB}}{{{red},{green},{blue}}}%\n\\pgfdeclareplotmark{{{name}}}{{{path}\\pgfpathclose\\pgfusepathqfillstroke}}%")
}

impl Figure {
    pub fn pgfplots(&self) -> String {
        let name = |position: usize| format!("ganglab{position}");
        let mut source = vec![
            "% Compile this with pdflatex, or \\input it into a document that loads pgfplots.".to_owned(),
            format!("{ALONE}\n  \\documentclass{{article}}\\usepackage{{pgfplots}}\\pgfplotsset{{compat=1.15}}\\begin{{document}}"),
            "  \\def\\ganglabbegin{\\setbox0\\hbox\\bgroup}".into(),
            "  \\def\\ganglabend{\\egroup\\pdfpagewidth\\wd0\\pdfpageheight\\dimexpr\\ht0+\\dp0\\relax\\hoffset-1in\\voffset-1in\\shipout\\box0\\end{document}}".into(),
            "\\else\\def\\ganglabbegin{\\begingroup}\\def\\ganglabend{\\endgroup}\\fi\n\\ganglabbegin".into(),
        ];
        source.extend(self.series.iter().enumerate().map(|(position, series)| declarations(&name(position), series)));
        let titles: Vec<String> = self.titles.iter().map(|title| lines(title, 200.0)).collect();
        let columns = if self.series.iter().all(|series| text::width(&series.label, 7.4) < 72.0) { 2 } else { 1 };
        source.extend([
            "\\begin{tikzpicture}[font=\\footnotesize]\n\\begin{axis}[name=plot, scale only axis, width=2.75in, height=1.85in,".to_owned(),
            format!("  title={{{}}}, title style={{align=center, yshift=-4pt}},", titles.join(r"\\")),
            axis('x', &self.x),
            axis('y', &self.y),
            "  scaled ticks=false, grid=major, grid style={black!12}, axis lines*=left, tick align=outside,".into(),
            format!("  legend columns={columns}, legend cell align=left, legend style={{draw=none, at={{(0.5,0)}}, anchor=north, yshift=-30pt, cells={{align=left}}, column sep=4pt}}]"),
        ]);
        for (position, series) in
            self.series.iter().enumerate().filter(|entry| entry.1.dots.iter().any(|dot| dot.band.is_some()))
        {
            source.push(format!(
                "\\addplot[draw=none, fill={}, fill opacity=0.18, forget plot] {} -- cycle;",
                name(position),
                coordinates(series.band(&self.y))
            ));
        }
        for (position, series) in self.series.iter().enumerate() {
            let name = name(position);
            let (dash, fill) = if series.style.exact { ("solid", name.as_str()) } else { ("densely dashed", "white") };
            source.push(format!(
                "\\addplot[{name}, {dash}, line width=0.9pt, mark={name}, mark repeat={}, mark options={{solid, line width=0.5pt, fill={fill}}}] {};\n\\addlegendentry{{{}}}",
                series.marker_spacing(),
                coordinates(series.dots.iter().map(|dot| (dot.x, dot.y))),
                lines(&series.label, 170.0)
            ));
            let bars = series.dots.iter().filter_map(|dot| Some(coordinates([(dot.x, dot.y), (dot.x, dot.up_to?)])));
            source.extend(bars.map(|bar| {
                format!("\\addplot[{name}, line width=0.6pt, mark=-, mark indices={{2}}, forget plot] {bar};")
            }));
        }
        source.push("\\end{axis}".into());
        if !self.notes.is_empty() {
            let notes = lines(&self.notes.join(" "), 250.0);
            source.push(format!(
                "\\node[anchor=north, align=center, font=\\scriptsize] at (current bounding box.south) {{{notes}}};"
            ));
        }
        source.join("\n") + "\n\\end{tikzpicture}%\n\\ganglabend\n"
    }
}
