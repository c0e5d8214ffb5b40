use std::f64::consts::PI;

use super::{Figure, PlotOptions};
use crate::domain::{Domain, WallCondition};
use crate::field::Field;
use crate::field::formula::past_ball;

fn around(d: usize, obstacles: impl IntoIterator<Item = crate::Result<Domain>>) -> Field {
    let window = Domain::cuboid(&vec![-2.0; d], &[4.0, 2.0, 2.0][..d]);
    let add = |domain: Domain, obstacle: crate::Result<Domain>| {
        domain.with_obstacle(obstacle.unwrap().with_all_walls(WallCondition::Slip)).unwrap()
    };
    let window = window.unwrap().with_all_walls(WallCondition::Open);
    Field::of_formula(&obstacles.into_iter().fold(window, add), None, past_ball)
}

#[test]
fn a_section_fills_the_fluid_and_nothing_else() {
    let plane = [
        Domain::ball(&[0.0, 0.0], 1.0),
        Domain::cuboid(&[2.0, -3.0], &[2.001, 1.0]),
        Domain::outline(&[[3.0, 0.0], [3.8, 0.0], [3.8, 1.0], [3.4, 0.5], [3.0, 1.0]]),
    ];
    let space =
        [Domain::ball(&[0.0; 3], 1.0), Domain::cuboid(&[2.0, -3.0, -3.0], &[3.0, 0.0, 1.0])];
    let cases = [
        (around(2, plane), None, 24.0 - PI - 0.003 - 0.6),
        (around(3, space), "z=0.6".parse().ok(), 24.0 - 0.64 * PI - 2.0),
    ];
    for (field, slice, area) in cases {
        let section = field.section(slice).unwrap();
        let point = |n: usize| &section.points[n * field.dimension()..][..field.dimension()];
        let areas = section.triangles.iter().map(|corners| {
            let [a, b, c] = corners.map(point);
            ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2.0
        });
        assert!(areas.clone().all(|area| area >= 0.0));
        let excess = areas.sum::<f64>() - area;
        assert!(excess.abs() < if slice.is_some() { 0.02 } else { 5e-4 }, "{excess}");
        for &node in section.walls.iter().flat_map(|(_, line)| line) {
            assert!(field.region().distance(point(node)).abs() < 0.01);
        }
    }
}

#[test]
fn every_figure_of_a_flow_around_an_obstacle_is_drawn() {
    let cases = [
        (Figure::Flow, "slip wall"),
        (Figure::Vorticity, "vorticity"),
        (Figure::Pressure, "pressure"),
        (Figure::Walls, "shear"),
    ];
    for d in [2, 3] {
        let field = around(d, [Domain::ball(&vec![0.0; d], 1.0)]);
        for (figure, label) in cases.into_iter().chain((d == 3).then_some((Figure::View, "speed")))
        {
            let picture = field.plot(&PlotOptions { figure, ..PlotOptions::default() }).unwrap();
            let svg = picture.to_svg();
            assert!(
                svg.contains(label) && !svg.contains("NaN") && svg.len() < 1 << 20,
                "{figure:?}"
            );
        }
    }
}
