use super::figure::{Mark, series_colour};
use super::projection::{Projection, Span};
use super::scale::Scale;
use super::*;

fn svg_text(figure: &Figure) -> String {
    let mut bytes = Vec::new();
    svg::write(&mut bytes, figure).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn line_plot(title: &str, x: &[f64], y: &[f64], logarithmic: bool) -> Figure {
    let axis = |label| Axis { label, logarithmic };
    LinePlot { title, x: axis("r"), y: axis("g"), series: &[Series { name: "g", x, y }], reference: None }
        .draw()
}

fn bar_chart(values: &[f64]) -> Figure {
    let series = &[BarSeries { name: "AVX", values }];
    BarChart { title: "", y_label: "", groups: &["a", "b", "c"], series, unit: "×", reference: Some(1.0) }
        .draw()
}

fn density_map(positions: &[[f64; 3]], supports: &[f64], periods: [Option<f64>; 2]) -> Figure {
    let cloud = Cloud { positions, masses: None, supports, periods };
    DensityMap { title: "", quantity: "", axes: ["x", "y"], cloud, frame: cloud.frame() }.draw()
}

#[test]
fn ticks_fall_on_round_values() {
    let labels = |ends: [f64; 2], logarithmic| -> Vec<String> {
        Scale::spanning(ends, logarithmic).ticks(5).into_iter().filter_map(|tick| tick.label).collect()
    };
    assert_eq!(labels([-0.25, 0.45], false), ["−0.2", "0.0", "0.2", "0.4"]);
    assert_eq!(labels([0.0, 4.5e7], false), ["0", "1×10⁷", "2×10⁷", "3×10⁷", "4×10⁷"]);
    assert_eq!(labels([0.15, 6.0], true), ["0.2", "0.5", "1", "2", "5"]);
    assert_eq!(labels([1e-6, 1e3], true), ["10⁻⁶", "10⁻⁴", "10⁻²", "10⁰", "10²"]);
}

#[test]
fn an_empty_bin_breaks_the_steps_on_a_logarithmic_axis() {
    let figure = line_plot("", &[1.0, 2.0, 3.0, 4.0, 5.0], &[5.0, 0.0, 7.0, 8.0], true);
    let runs = figure.marks.iter().filter_map(|mark| match mark {
        Mark::Line { points, colour, .. } if *colour == series_colour(0) => Some(points.len()),
        _ => None,
    });
    assert_eq!(runs.collect::<Vec<_>>(), [2, 4]);
}

#[test]
fn bars_are_as_tall_as_their_values() {
    let figure = bar_chart(&[1.5, f64::NAN, 3.0]);
    let bars = figure.marks.iter().filter_map(|mark| match mark {
        Mark::Block { area, colour } if *colour == series_colour(0) => Some(area.height),
        _ => None,
    });
    let heights: Vec<f32> = bars.collect();
    assert!(heights.len() == 2 && (heights[1] / heights[0] - 2.0).abs() < 1e-5);
    assert!(svg_text(&figure).contains(">3.0×<"));
}

#[test]
fn text_stays_text_in_svg() {
    let svg = svg_text(&line_plot("<script>&\0", &[0.0, 1.0], &[1.0], false));
    assert!(svg.contains(r">&lt;script&gt;&amp;\u{0}</text>"));
}

#[test]
fn projection_keeps_the_mass_whatever_the_support() {
    for support in [1e-9, 0.1, 0.7, 3.0, 1e9] {
        let mut projection =
            Projection::new([Span { start: 0.0, length: 4.0, periodic: true }; 2], [128, 64]);
        projection.add([-8.01, 3.99], 2.5, support);
        let mass = projection.into_surface_density().iter().sum::<f64>() * 16.0 / (128.0 * 64.0);
        assert!((mass - 2.5).abs() < 1e-12, "support {support}: {mass}");
    }
}

#[test]
fn the_map_has_x_to_the_right_and_y_upwards() {
    // The frame has the particle's image in the next box.
    let cloud =
        Cloud { positions: &[[1.0, 7.0, 0.0]], masses: None, supports: &[0.5], periods: [Some(4.0), None] };
    let frame = Frame::of_region([[0.0, 8.0]; 2]);
    let figure = DensityMap { title: "", quantity: "", axes: ["x", "y"], cloud, frame }.draw();
    let Some(Mark::Image { columns, pixels, .. }) =
        figure.marks.iter().find(|mark| matches!(mark, Mark::Image { .. }))
    else {
        panic!("the map has no image");
    };
    let green = |across: usize, down: usize| pixels[columns * down / 8 * columns + columns * across / 8][1];
    assert!(green(1, 1) > 240 && green(5, 1) > 240 && green(1, 7) == 0 && green(7, 1) == 0);
}

#[test]
fn degenerate_data_still_gives_finite_drawings() {
    let mut figures = vec![
        density_map(&[], &[], [None; 2]),
        density_map(&[[-1e308; 3], [1e308; 3]], &[0.0, f64::NAN], [None, Some(0.0)]),
    ];
    for values in [
        &[][..],
        &[0.0],
        &[2.0, 2.0],
        &[f64::NAN, f64::INFINITY],
        &[5e-324, 1e-323],
        &[-1e308, 1e-199, 1e199],
    ] {
        figures.extend([
            line_plot("", values, values, false),
            line_plot("", values, values, true),
            bar_chart(values),
        ]);
    }
    for (index, figure) in figures.iter_mut().enumerate() {
        figure.marks.retain(|mark| !matches!(mark, Mark::Image { .. }));
        let svg = svg_text(figure);
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "figure {index}");
    }
}

#[test]
fn the_extension_chooses_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let mut figure = Figure::new(100.0, 40.0);
    figure.title("g(r)", 10.0);
    let area = figure::Area { left: 80.0, top: 0.0, width: 20.0, height: 40.0 };
    figure.marks.push(Mark::Image { area, columns: 1, pixels: vec![[255, 0, 0]] });
    let paths = ["a.png", "a.svg"].map(|name| folder.path().join(name));
    crate::output::commit(
        paths.iter().map(|path| write_plot(&Destination::check(path, &[]).unwrap(), &figure).unwrap()),
    )
    .unwrap();

    let page = tiny_skia::Pixmap::load_png(&paths[0]).unwrap();
    assert_eq!((page.width(), page.height(), page.pixel(180, 40).unwrap().green()), (200, 80, 0));
    assert!(
        page.pixels().iter().filter(|pixel| pixel.red() < 100).count() > 100,
        "the title should leave ink"
    );
    assert!(std::fs::read_to_string(&paths[1]).unwrap().contains("data:image/png;base64,iVBOR"));
}

#[test]
fn mass_outside_a_frame_stays_outside_it() {
    let span = Span { start: 0.0, length: 1.0, periodic: false };
    let mass_within = |position: [f64; 2], support: f64| {
        let mut projection = Projection::new([span; 2], [64; 2]);
        projection.add(position, 1.0, support);
        projection.into_surface_density().iter().sum::<f64>() / (64.0 * 64.0)
    };
    assert_eq!(mass_within([3.0, 0.5], 0.1), 0.0);
    assert!((mass_within([1.0, 0.5], 0.1) - 0.5).abs() < 1e-9);
    let peak = 6.0 / (std::f64::consts::PI * 1e4);
    assert!((mass_within([0.5, 0.5], 100.0) / peak - 1.0).abs() < 1e-3);
}
