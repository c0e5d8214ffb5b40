//! Many flat walls that were probably meant as one round wall. A flow must stop in every corner of
//! a polygon, so the difference is large.

use super::numbers::listed;
use crate::domain::{Facet, Polytope, WallCondition};
use crate::linalg::{dot, norm};

const LEAST_WALLS: usize = 16;
/// The cosine of the largest turn from one such wall to the next: 25°.
const GENTLE_TURN: f64 = 0.9;
/// How much the corners of a circle may differ in their distance from its centre.
const CIRCULAR: f64 = 0.01;

pub(super) fn warning(polytope: &Polytope) -> Option<String> {
    let closed = || polytope.facets.iter().filter(|f| f.condition != WallCondition::Open);
    let is_gentle = |facet: &&Facet| {
        closed().filter(|other| dot(&other.normal, &facet.normal) > GENTLE_TURN).count() > 1
    };
    let count = Some(closed().filter(is_gentle).count()).filter(|&count| count >= LEAST_WALLS)?;
    let cure = match (polytope.dimension(), circle(polytope)) {
        (2, Some((center, radius))) => {
            let (center, radius) = (listed(&center, radius), listed(&[radius], radius));
            format!(
                "`--ball {center}:{radius}`, or `ball = {{ center = [{center}], radius = {radius} }}`"
            )
        }
        (2, None) => "an `outline`, which is made smooth".into(),
        (3, _) => "a `cylinder` or a `ball`".into(),
        _ => return None,
    };
    Some(format!(
        "the container looks round, but is taken as {count} flat walls, and the flow has to stop in every \
         corner between them. If the wall is round, give the domain as {cure}"
    ))
}

fn circle(polytope: &Polytope) -> Option<(Vec<f64>, f64)> {
    let middle = polytope.middle();
    let distance =
        |v: &Vec<f64>| norm(&v.iter().zip(&middle).map(|(x, m)| x - m).collect::<Vec<_>>());
    let radius = polytope.vertices.iter().map(distance).fold(0.0, f64::max);
    let is_circle = polytope.vertices.iter().all(|v| distance(v) > (1.0 - CIRCULAR) * radius);
    is_circle.then(|| (middle.iter().zip(&polytope.origin).map(|(m, o)| m + o).collect(), radius))
}
