//! Maps coloured by a scalar: of the domain in two dimensions, and of slices in three.

use super::data::{Group, Sample, samples_label};
use super::draw::{ColourScale, Drawing, INK, Legend, Pen, Symbol, Vec2, rounded};
use super::flow::{NEGLIGIBLE, SAMPLE, above, draw_samples, draw_streamlines};
use super::map::{Map, assemble};
use super::scene::Scene;
use crate::Result;
use crate::functional::Stress;
use crate::linalg::norm;
use crate::samples::{Quantity, Tensor};

const OUTLIER: Pen = Pen::new(SAMPLE, 1.6);

/// Each map shaded by a scalar at its nodes, on the scale that `choose` makes for all of them.
fn shade(
    scene: &Scene,
    label: (&str, Option<&str>),
    scalar: impl Fn(&Map) -> Result<Vec<f64>>,
    choose: impl Fn(&[f64]) -> ColourScale,
    with_flow: bool,
) -> Result<Drawing> {
    let maps = &scene.maps;
    let values = maps.iter().map(scalar).collect::<Result<Vec<_>>>()?;
    let supported = maps.iter().zip(&values).flat_map(|(map, values)| map.supported(values));
    let scale = choose(&supported.collect::<Vec<_>>());
    let (mut panels, mut legend) = (Vec::new(), Legend::default());
    for (map, values) in maps.iter().zip(&values) {
        let mut panel = map.shaded(&map.mesh, values, &scale);
        if with_flow {
            draw_streamlines(map, &mut panel, &map.field.velocities(&map.positions), "#3c4046");
        }
        map.draw_unsupported(&mut panel, &mut legend);
        map.draw_walls(&mut panel, &mut legend);
        if with_flow {
            draw_samples(map, &mut panel, &mut legend, &scene.samples(), true, INK);
        }
        panels.push(panel);
    }
    Ok(assemble(&panels, maps[0].frame(), &scale, label, &legend))
}

/// A scale about zero, which for values that are all zero reaches to their natural size.
fn about_zero(natural: f64) -> impl Fn(&[f64]) -> ColourScale {
    move |values| {
        ColourScale::diverging(values, if values.iter().all(|&v| v == 0.0) { natural } else { 0.0 })
    }
}

pub(super) fn vorticity(scene: &Scene) -> Result<Drawing> {
    let (field, in_space) = (&scene.field, scene.field.dimension() == 3);
    let natural = field.rms_speed() / field.region().length();
    let across = |map: &Map| {
        let (first, width) = if in_space { (map.cut.normal_axis(), 3) } else { (0, 1) };
        let values = field.values_of(Quantity::Vorticity, &map.positions)?;
        Ok(values[first..].iter().step_by(width).map(|&v| above(v, NEGLIGIBLE * natural)).collect())
    };
    let name = if in_space { "normal vorticity" } else { "vorticity" };
    let unit = scene.data.unit(Quantity::Vorticity);
    shade(scene, (name, unit.as_deref()), across, about_zero(natural), false)
}

pub(super) fn pressure(scene: &Scene) -> Result<Drawing> {
    let shift = scene.field.reference_pressure() - scene.datum();
    let pressures = |map: &Map| {
        Ok(map.field.gauge_pressures(&map.positions)?.into_iter().map(|p| p + shift).collect())
    };
    shade(scene, (&scene.gauge_name(), None), pressures, about_zero(1.0), true)
}

pub(super) fn out_of_plane(scene: &Scene) -> Result<Drawing> {
    let name = if scene.field.domain().coordinates().radius().is_some() { "swirl" } else { "w" };
    let (label, scale) =
        ((name, scene.data.speed_unit.as_deref()), about_zero(scene.field.rms_speed()));
    shade(scene, label, |map| map.field.w(&map.positions), scale, true)
}

pub(super) fn turbulent_energy(scene: &Scene) -> Result<Drawing> {
    let energies = |map: &Map| map.field.turbulent_energies(&map.positions);
    let (unit, scale) = (scene.data.stress_unit(), |all: &[f64]| ColourScale::intensity(all, 0.0));
    shade(scene, ("turbulent kinetic energy", unit.as_deref()), energies, scale, true)
}

pub(super) fn stresses(scene: &Scene) -> Result<Drawing> {
    let (unit, width) = (scene.data.stress_unit(), Stress::all(scene.field.dimension()).len());
    let panel = |(place, stress): (usize, &Stress)| {
        let values = |map: &Map| {
            Ok(map.field.stresses(&map.positions)?.into_iter().skip(place).step_by(width).collect())
        };
        let scale =
            if stress.is_normal() { ColourScale::intensity } else { ColourScale::diverging };
        shade(scene, (stress.name(), unit.as_deref()), values, |all| scale(all, 0.0), false)
    };
    let panels = scene.field.measured_stresses().into_iter().map(panel);
    Ok(Drawing::table(&panels.collect::<Result<Vec<_>>>()?, 1))
}

pub(super) fn lyapunov(scene: &Scene) -> Result<Drawing> {
    // Neighbours as far apart as the map's nodes, and steps good to a small part of a pixel.
    const ACCURACY: [f64; 2] = [1.6e-2, 1e-4];
    let (field, start) = (scene.whole, scene.at);
    let time = scene.options.time.unwrap_or(match field.time_range().zip(start) {
        Some(((first, last), start)) => (if start < last { last } else { first }) - start,
        None => 2.0 * field.region().length() / field.rms_speed(),
    });
    let exponents = |map: &Map| field.ftle(&map.positions, time, start, ACCURACY);
    let name = format!("Lyapunov exponent, T = {}", rounded(time, 4));
    let unit = scene.data.unit(Quantity::Vorticity);
    shade(scene, (&name, unit.as_deref()), exponents, ColourScale::ridges, false)
}

pub(super) fn uncertainty(scene: &Scene) -> Drawing {
    let each = || scene.maps.iter().filter_map(|map| Some((map, map.deviations.as_ref()?)));
    let all: Vec<f64> = each().flat_map(|(_, (_, values))| values).copied().collect();
    let scale = ColourScale::error(&all, 0.0);
    let (mut panels, mut legend) = (Vec::new(), Legend::default());
    for (map, (mesh, values)) in each() {
        let mut panel = map.shaded(mesh, values, &scale);
        map.draw_walls(&mut panel, &mut legend);
        draw_samples(map, &mut panel, &mut legend, &scene.samples(), false, SAMPLE);
        panels.push(panel);
    }
    let label = ("standard deviation", scene.data.speed_unit.as_deref());
    assemble(&panels, scene.maps[0].frame(), &scale, label, &legend)
}

/// A map for each quantity that was sampled.
pub(super) fn residuals(scene: &Scene) -> Drawing {
    Drawing::table(&Vec::from_iter(scene.data.groups.iter().map(|g| residuals_of(scene, g))), 1)
}

fn residuals_of(scene: &Scene, group: &Group) -> Drawing {
    let (map, mut legend) = (&scene.maps[0], Legend::default());
    let vectors = group.quantity.tensor() == Tensor::Vector;
    let size = |sample: &Sample| if vectors { norm(&sample.residual) } else { sample.residual[0] };
    let (outliers, mut inliers): (Vec<&Sample>, Vec<&Sample>) =
        group.samples.iter().partition(|s| s.is_outlier);
    inliers.sort_by(|a, b| size(a).abs().total_cmp(&size(b).abs()));
    let sizes: Vec<f64> = inliers.iter().map(|sample| size(sample)).collect();
    let least = NEGLIGIBLE * inliers.iter().map(|sample| norm(&sample.value)).fold(0.0, f64::max);
    let scale = if vectors {
        ColourScale::error(&sizes, least)
    } else {
        ColourScale::diverging(&sizes, least)
    };
    let mut drawing = map.plain("#e9ebee");
    map.draw_walls(&mut drawing, &mut legend);
    let [start, end] = map.frame();
    let radius =
        (0.3 * ((end - start).product() / group.samples.len() as f64).sqrt()).clamp(1.8, 6.0);
    let rim = (radius > 4.0).then_some(Pen::new(INK, 0.5));
    for alike in inliers.chunk_by(|a, b| scale.colour(size(a)) == scale.colour(size(b))) {
        let places: Vec<Vec2> = alike.iter().map(|sample| map.pixel(&sample.position)).collect();
        drawing.dots(&places, radius, scale.colour(size(alike[0])), rim);
    }
    drawing.crosses(
        &outliers.iter().map(|s| map.pixel(&s.position)).collect::<Vec<_>>(),
        3.0,
        OUTLIER,
    );
    legend.add(Symbol::Dot("#888"), samples_label(group.samples.len(), group.used));
    if !outliers.is_empty() {
        legend.add(Symbol::Cross(OUTLIER), "down-weighted");
    }
    let residual = if vectors { "|sample − field|" } else { "sample − field" };
    let name = match group.quantity {
        Quantity::Velocity => residual.into(),
        other => format!("{}, {residual}", other.name()),
    };
    let unit = scene.data.unit(group.quantity);
    assemble(&[drawing], map.frame(), &scale, (&name, unit.as_deref()), &legend)
}
