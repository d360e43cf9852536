//! Pictures, as SVG.

mod matrix;
mod sweeps;

use std::io;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

pub use matrix::{Marks, Matrix};
pub use sweeps::{gamma_curve, size_map};

/// These stay apart for colour-blind readers too.
const BLUE: RGBColor = RGBColor(0, 114, 178);
const RED: RGBColor = RGBColor(213, 60, 0);
const GREEN: RGBColor = RGBColor(0, 158, 115);
const GREY: RGBColor = RGBColor(150, 150, 150);
const FONT: &str = "sans-serif";
const LEGEND_HEIGHT: u32 = 40;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// Writes a picture with its title above and its legend below.
fn write(
    path: &Path,
    size: (u32, u32),
    title: &str,
    legend: &[(RGBColor, String)],
    draw: impl FnOnce(&Area<'_>) -> Drawn,
) -> cutbound::Result<()> {
    let mut svg = String::new();
    let drawn = (|| {
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        let (body, footer) = page.split_vertically(size.1 - LEGEND_HEIGHT);
        draw(&body.margin(12, 0, 0, 0).titled(title, (FONT, 22))?)?;
        let mut left = 80;
        for (colour, label) in legend {
            footer.draw(&Rectangle::new([(left, 8), (left + 14, 22)], colour.filled()))?;
            footer.draw(&Text::new(label.as_str(), (left + 20, 9), (FONT, 16)))?;
            left += 44 + 7 * label.chars().count() as i32;
        }
        page.present()
    })();
    cutbound::formats::write_atomically(path, |out| {
        drawn.map_err(io::Error::other).and_then(|()| out.write_all(svg.as_bytes()))
    })
}

fn chart<'a, 'b, 'c>(area: &'a Area<'c>) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(10).margin_right(30).x_label_area_size(46).y_label_area_size(76);
    builder
}
