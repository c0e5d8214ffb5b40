//! The polygon in which a plane along two axes meets the region. In two dimensions, all of it.

use super::draw::{Point, rounded};
use super::figure::AXES;
use crate::domain::{Facet, Polytope};
use crate::{Error, Result};

/// The plane on which one of three coordinates has a given value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slice {
    axis: usize,
    value: f64,
}

impl std::str::FromStr for Slice {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parsed = text.split_once('=').and_then(|(name, value)| {
            let axis = AXES.iter().position(|axis| axis.eq_ignore_ascii_case(name.trim()))?;
            Some(Self { axis, value: value.trim().parse().ok().filter(|v: &f64| v.is_finite())? })
        });
        parsed.ok_or("expected an axis and a number, such as z=0.5")
    }
}

pub(super) struct Section<'a> {
    pub(super) axes: [usize; 2],
    /// A point of the plane, from which `sides` are measured.
    pub(super) base: Vec<f64>,
    /// Where each side starts, and the facet that it lies on.
    pub(super) sides: Vec<(Point, &'a Facet)>,
}

impl<'a> Section<'a> {
    /// The sections to draw: those asked for, or else those through the middle.
    pub(super) fn all(region: &'a Polytope, slices: &[Slice]) -> Result<Vec<Self>> {
        let d = region.dimension();
        let middle = middle(region);
        let cut = |&Slice { axis, value }: &Slice| {
            let mut base = middle.clone();
            base[axis] = value;
            Self::new(region, [[1, 2], [0, 2], [0, 1]][axis], base).ok_or_else(|| {
                let (name, bounds) = (AXES[axis], region.bounding_box());
                let (min, max) = (rounded(bounds.min[axis], 12), rounded(bounds.max[axis], 12));
                Error::input(format!(
                    "the plane {name} = {value} does not cut the domain, which has {name} from {min} to {max}"
                ))
            })
        };
        match (d, slices) {
            (3, []) => {
                [2, 1, 0].iter().map(|&axis| cut(&Slice { axis, value: middle[axis] })).collect()
            }
            (3, _) => slices.iter().map(cut).collect(),
            _ => Self::new(region, [0, 1], middle.clone())
                .map(|section| vec![section])
                .ok_or_else(|| Error::failure("the domain is too thin to draw")),
        }
    }

    /// Clips a large square by one facet after another.
    fn new(region: &'a Polytope, axes: [usize; 2], base: Vec<f64>) -> Option<Self> {
        let reach = 4.0 * region.radius();
        let square = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
        let any = region.facets.first()?;
        let mut sides = square.map(|(x, y)| (Point::new(x, y) * reach, any)).to_vec();
        for facet in &region.facets {
            let normal = Point::from(axes.map(|axis| facet.normal[axis]));
            // The slack keeps a slice that lies in a wall.
            let offset = region.height(facet, &base) - 1e-14 * reach;
            let mut clipped = Vec::new();
            for (&(start, on), &(end, _)) in sides.iter().zip(sides.iter().cycle().skip(1)) {
                let (a, b) = (normal.dot(&start) + offset, normal.dot(&end) + offset);
                clipped.extend((a <= 0.0).then_some((start, on)));
                if (a <= 0.0) != (b <= 0.0) {
                    let crossing = start + (end - start) * (a / (a - b));
                    clipped.push((crossing, if a <= 0.0 { facet } else { on }));
                }
            }
            sides = clipped;
        }
        let section = Self { axes, base, sides };
        let [low, high] = section.bounds();
        ((high - low).min() > 1e-12 * reach).then_some(section)
    }

    /// The corners of the box around the polygon, measured from `base`.
    pub(super) fn bounds(&self) -> [Point; 2] {
        let none = [Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY)];
        self.sides.iter().fold(none, |[low, high], (p, _)| [low.inf(p), high.sup(p)])
    }

    /// The components of a vector along the plane.
    pub(super) fn project(&self, vector: &[f64]) -> Point {
        Point::from(self.axes.map(|axis| vector[axis]))
    }

    /// The axis across the plane, in three dimensions.
    pub(super) fn normal_axis(&self) -> usize {
        3 - self.axes[0] - self.axes[1]
    }

    /// Such as `z = 0.5`, in three dimensions.
    pub(super) fn title(&self) -> Option<String> {
        let axis = self.normal_axis();
        (self.base.len() == 3).then(|| format!("{} = {}", AXES[axis], rounded(self.base[axis], 14)))
    }
}

/// The mean of the vertices, in round numbers where these lie well inside.
fn middle(region: &Polytope) -> Vec<f64> {
    let exact: Vec<f64> = region.middle().iter().zip(&region.origin).map(|(x, o)| x + o).collect();
    let depth = region.facets.iter().map(|f| -region.height(f, &exact)).fold(f64::MAX, f64::min);
    let unit = 10f64.powf(depth.log10().floor() - 1.0);
    exact.iter().map(|x| (x / unit).round() * unit).collect()
}
