//! Whether the samples contradict the walls or the constraint, and whether reading their components
//! another way would mend that.

use super::local::{LocalQuadratic, Neighbourhoods};
use super::numbers::listed;
use crate::domain::{Region, WallPoint};
use crate::linalg::dot;
use crate::statistics::median;

/// What counts as a contradiction.
struct Thresholds {
    /// How many standard errors make a flux significant.
    significance: f64,
    /// The least flux, over the rms speed. Less could be a boundary layer between the samples and
    /// the wall.
    flux: f64,
    /// Beyond this [`LocalFlow::remoteness`], the samples say nothing about a wall.
    remoteness: f64,
    /// The least share of a wall that is crossed. Less could be a corner where the flow turns.
    crossed_share: f64,
    /// The same if the fit predicts the samples well.
    crossed_share_if_good: f64,
    /// The mean square of the divergence, over its variance, that is significant.
    divergence_significance: f64,
    /// The least squared divergence, over the squared gradient. A plane through isotropic
    /// turbulence has a sixth.
    divergence_share: f64,
    /// A permutation explains a contradiction if it leaves at most this share of it.
    mended: f64,
}

const THRESHOLDS: Thresholds = Thresholds {
    significance: 4.0,
    flux: 0.3,
    remoteness: 0.5,
    crossed_share: 0.15,
    crossed_share_if_good: 0.6,
    divergence_significance: 2.5,
    divergence_share: 0.05,
    mended: 0.2,
};
const MOST_NODES: usize = 300;

/// For each component, the samples' component that takes its place, and its sign.
pub(super) type SignedPermutation = Vec<(usize, f64)>;

pub(super) struct Conflicts<'a> {
    region: &'a Region,
    speed: f64,
    crossed_share: f64,
    on_walls: Vec<(WallPoint, LocalQuadratic)>,
    /// Of each wall.
    areas: Vec<f64>,
    /// Empty unless the field must be divergence-free.
    inside: Vec<LocalQuadratic>,
    as_given: SignedPermutation,
}

impl<'a> Conflicts<'a> {
    pub(super) fn new(
        region: &'a Region,
        neighbourhoods: &Neighbourhoods,
        speed: f64,
        is_solenoidal: bool,
        is_doubtful: bool,
    ) -> Self {
        let across = if region.dimension() == 2 { 40.0 } else { 8.0 };
        let nodes = region.closed_wall_points(region.size() / across);
        let mut areas = vec![0.0; region.walls().len()];
        nodes.iter().for_each(|node| areas[node.wall] += node.weight);
        let stride = nodes.len().div_ceil(MOST_NODES).max(1);
        let on_walls = (nodes.into_iter().step_by(stride))
            .filter_map(|node| neighbourhoods.at(&node.position).map(|flow| (node, flow)))
            .collect();
        let inside = if is_solenoidal { neighbourhoods.at_samples(MOST_NODES) } else { Vec::new() };
        let as_given = (0..region.dimension()).map(|q| (q, 1.0)).collect();
        let crossed_share =
            if is_doubtful { THRESHOLDS.crossed_share } else { THRESHOLDS.crossed_share_if_good };
        Self { region, speed, crossed_share, on_walls, areas, inside, as_given }
    }

    /// A warning, if the samples have a divergence in the plane, but none about one of its axes.
    pub(super) fn axisymmetry(&self) -> Option<String> {
        let is_plane = self.as_given.len() == 2 && self.region.coordinates().are_cartesian();
        let planar = self.divergence_share(&self.as_given).filter(|_| is_plane)?;
        let is_radius =
            |&q: &usize| self.divergence(&self.as_given, Some(q)).0 < THRESHOLDS.mended * planar;
        let [radius, axis] = [["x", "y"], ["y", "x"]][(0..2).find(is_radius)?];
        Some(format!(
            "the samples have a divergence that the constraint forbids, but none as an axisymmetric \
             flow whose radius is {radius}. If it is one, set axisymmetric = \"{axis}\" in [domain] \
             (--axisymmetric {axis})"
        ))
    }

    /// A warning, if flipping or swapping components removes the contradiction, and `mends` the fit.
    pub(super) fn swap_or_flip(
        &self,
        mends: &dyn Fn(&SignedPermutation) -> bool,
    ) -> Option<String> {
        let crossed = self.crossed_walls();
        if crossed.is_empty() && self.divergence_share(&self.as_given).is_none() {
            return None;
        }
        let conflict = |permutation: &SignedPermutation| {
            let flux: f64 = self.on_walls.iter().map(|at| self.flux(at, permutation).powi(2)).sum();
            flux / self.on_walls.len().max(1) as f64 + self.divergence(permutation, None).0.max(0.0)
        };
        // The sign of a component that is only noise tells nothing.
        let is_telling = |permutation: &SignedPermutation| {
            permutation.iter().all(|&(q, sign)| sign > 0.0 || self.is_above_noise(q))
        };
        let permutations = other_permutations(&self.as_given).into_iter().filter(is_telling);
        let (left, permutation) =
            permutations.map(|own| (conflict(&own), own)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        if left > THRESHOLDS.mended * conflict(&self.as_given) || !mends(&permutation) {
            return None;
        }
        let (symptom, otherwise) = match crossed.is_empty() {
            true => ("are far from divergence-free", "drop the constraint".into()),
            false => ("cross closed walls", format!("open them with `{}`", self.opening(&crossed))),
        };
        let (fault, cure) = describe(&permutation);
        Some(format!(
            "{fault}: as they were read, the samples {symptom}, and with {cure} that ends. If they were read right, {otherwise}"
        ))
    }

    fn is_above_noise(&self, component: usize) -> bool {
        let flows = || self.on_walls.iter().map(|(_, flow)| flow).chain(&self.inside);
        flows().map(|flow| flow.velocity(component).powi(2)).sum::<f64>()
            > THRESHOLDS.significance * flows().map(LocalQuadratic::velocity_variance).sum::<f64>()
    }

    pub(super) fn crossing(&self) -> Option<String> {
        const MOST_NAMED: usize = 6;
        let mut crossed = self.crossed_walls();
        crossed.truncate(MOST_NAMED);
        let name = |node: &&WallPoint| match self.region.walls()[node.wall].obstacle {
            Some(obstacle) => format!("the wall of {}", self.region.obstacle_names()[obstacle]),
            None if self.region.polytope().is_some() => {
                format!("the wall with outward normal {}", listed(&node.normal, 1.0))
            }
            None => format!("the wall near {}", listed(&node.position, self.region.size())),
        };
        let mut names: Vec<String> = crossed.iter().map(name).collect();
        // An obstacle may have several walls.
        names.sort();
        names.dedup();
        crossed.retain(|node| self.region.walls()[node.wall].obstacle.is_none());
        let cure = match crossed.is_empty() {
            true => "Check the obstacle's place and size".into(),
            false => format!(
                "If that is an inlet, an outlet or the edge of the view, make it open: `{}`",
                self.opening(&crossed)
            ),
        };
        (!names.is_empty()).then(|| {
            format!("the samples cross {}, where the field cannot. {cure}", names.join(" and "))
        })
    }

    pub(super) fn forbidden_divergence(&self) -> Option<String> {
        self.divergence_share(&self.as_given).map(|share| {
            format!(
                "the samples have a divergence, {:.0}% of their gradient, that the constraint forbids. A plane \
                 through a 3-D flow has, and so has a flow whose components are in different units: \
                 leave out `--constraints divergence-free`",
                100.0 * share.sqrt()
            )
        })
    }

    /// For each wall that the samples cross, a node in the middle of the crossed part.
    fn crossed_walls(&self) -> Vec<&WallPoint> {
        let walls = self.on_walls.chunk_by(|a, b| a.0.wall == b.0.wall);
        let crossed = walls.filter_map(|nodes| {
            let crossing =
                Vec::from_iter(nodes.iter().filter(|at| self.flux(at, &self.as_given) != 0.0));
            let (middle, flow) = crossing.get(crossing.len() / 2)?;
            let whole: f64 = nodes.iter().map(|(node, _)| node.weight).sum();
            let part: f64 = crossing.iter().map(|(node, _)| node.weight).sum();
            // The flow can turn unseen round a wall that is smaller than the gaps between the samples.
            let unseen = (flow.radius / 2.0).powi(self.as_given.len() as i32 - 1);
            (part > self.crossed_share * whole && self.areas[middle.wall] > unseen)
                .then_some(middle)
        });
        crossed.collect()
    }

    /// The normal velocity over the rms speed. Zero unless it is large, significant, and seen in
    /// the nearest samples too.
    fn flux(
        &self,
        (node, flow): &(WallPoint, LocalQuadratic),
        permutation: &SignedPermutation,
    ) -> f64 {
        let normal_part = |component: &dyn Fn(usize) -> f64| {
            dot(
                &permutation.iter().map(|&(q, sign)| sign * component(q)).collect::<Vec<_>>(),
                &node.normal,
            )
        };
        let flux = normal_part(&|q| flow.velocity(q));
        let least = (THRESHOLDS.significance * flow.velocity_variance().sqrt())
            .max(THRESHOLDS.flux * self.speed);
        let agrees = |sample: &Vec<f64>| (0.5..2.0).contains(&(normal_part(&|q| sample[q]) / flux));
        let is_clear = flux.abs() > least
            && flow.remoteness < THRESHOLDS.remoteness
            && flow.nearest.iter().all(agrees);
        if is_clear { flux / self.speed } else { 0.0 }
    }

    fn divergence_share(&self, permutation: &SignedPermutation) -> Option<f64> {
        let (share, significance) = self.divergence(permutation, None);
        (share > THRESHOLDS.divergence_share && significance > THRESHOLDS.divergence_significance)
            .then_some(share)
    }

    /// The squared divergence in excess of noise, over the squared gradient; and the squared
    /// divergence over its noise variance. One coordinate may be taken for a `radius`.
    fn divergence(&self, permutation: &SignedPermutation, radius: Option<usize>) -> (f64, f64) {
        let Some(usual) = median(self.inside.iter().map(LocalQuadratic::divergence_variance))
        else {
            return (0.0, 0.0);
        };
        // Where the flow is uniform, all slopes are rounding.
        let (d, slight) = (permutation.len(), (1e-3 * self.speed / self.region.size()).powi(2));
        let (mut squares, mut noise, mut gradients) = (0.0, 0.0, 0.0);
        let coordinates = self.region.coordinates();
        let radius = radius.or(coordinates.radius());
        for flow in &self.inside {
            let weight = (flow.divergence_variance() + usual + slight).recip();
            let unit =
                |axis: usize| if axis == 0 { coordinates.aspect(&flow.position) } else { 1.0 };
            let slope = |axis: usize| {
                permutation[axis].1 * flow.slope(permutation[axis].0, axis) / unit(axis)
            };
            let terms = (0..d).map(slope);
            // Beside the axis, the radial velocity over the radius is its slope.
            let spreading = radius.map_or(0.0, |q| match flow.position[q] {
                r if r.abs() < flow.radius / 2.0 => slope(q),
                r => permutation[q].1 * flow.velocity(permutation[q].0) / r,
            });
            squares += weight * (terms.sum::<f64>() + spreading).powi(2);
            noise += weight * (flow.divergence_variance() + slight);
            gradients += weight * (0..d * d).map(|e| flow.slope(e / d, e % d).powi(2)).sum::<f64>();
        }
        (
            (squares - noise) / (gradients - d as f64 * noise).max(0.5 * (squares + noise)),
            squares / noise,
        )
    }

    /// The flags that make these walls open.
    fn opening(&self, nodes: &[&WallPoint]) -> String {
        let flag = |node: &&WallPoint| match self.region.polytope() {
            Some(_) => format!("--wall {}=open", listed(&node.normal, 1.0)),
            None => format!("--wall near:{}=open", listed(&node.position, self.region.size())),
        };
        nodes.iter().map(flag).collect::<Vec<_>>().join(" ")
    }
}

/// One component flipped, two swapped, or both. In the plane, flipping u is flipping v and
/// reversing the flow, which no wall can tell.
fn other_permutations(as_given: &SignedPermutation) -> Vec<SignedPermutation> {
    let d = as_given.len();
    let mut orders = vec![as_given.clone()];
    for (p, q) in (0..d).flat_map(|q| (0..q).map(move |p| (p, q))) {
        orders.push(as_given.clone());
        orders.last_mut().expect("it was just pushed").swap(p, q);
    }
    let flips = |order: SignedPermutation| {
        let flipped = (usize::from(d == 2)..d).map(|q| {
            let mut permutation = order.clone();
            permutation[q].1 = -1.0;
            permutation
        });
        std::iter::once(order.clone()).chain(flipped).collect::<Vec<_>>()
    };
    orders.into_iter().flat_map(flips).skip(1).collect()
}

/// The fault, and what mends it.
fn describe(permutation: &SignedPermutation) -> (String, String) {
    let named = |test: &dyn Fn(usize) -> bool| {
        (0..permutation.len())
            .filter(|&q| test(q))
            .map(|q| ["u", "v", "w"][q])
            .collect::<Vec<_>>()
            .join(" and ")
    };
    let (swapped, flipped) =
        (named(&|q| permutation[q].0 != q), named(&|q| permutation[q].1 < 0.0));
    let signs: Vec<f64> = permutation.iter().map(|&(_, sign)| sign).collect();
    let scale = format!("`--velocity-scale {}`", listed(&signs, 1.0));
    let exchange = format!("{swapped} exchanged in `--columns`");
    match (swapped.is_empty(), flipped.is_empty()) {
        (true, _) => (
            format!("the sign of {flipped} looks flipped, as when an image's axis points down"),
            scale,
        ),
        (false, true) => (format!("{swapped} look swapped"), exchange),
        (false, false) => (
            format!("{swapped} look swapped, and one of them flipped"),
            format!("{exchange} and {scale}"),
        ),
    }
}
