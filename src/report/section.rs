//! The walls in a plane along two axes. In two dimensions, all of them.

use super::draw::{Vec2, bounds, joined, rounded};
use super::wall_kind::WallKind;
use crate::domain::{Coordinates, Region, WallCell};
use crate::{Error, Result};

/// The names of the first three coordinates.
pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
/// Curved walls are drawn in this many pieces across the region, in the plane and in space.
const PIECES: [f64; 2] = [300.0, 60.0];

/// The plane on which one of three coordinates has a given value, parsed from text like `z=0.5`.
#[derive(Clone, Copy, Debug)]
pub struct Slice {
    axis: usize,
    value: f64,
}

impl std::str::FromStr for Slice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = text.split_once('=').and_then(|(name, value)| {
            let axis = AXES.iter().position(|axis| axis.eq_ignore_ascii_case(name.trim()))?;
            Some(Self { axis, value: value.trim().parse().ok().filter(|v: &f64| v.is_finite())? })
        });
        parsed.ok_or_else(|| Error::input("a slice is an axis and a number, such as z=0.5"))
    }
}

#[derive(Clone)]
pub(super) struct Cut {
    pub(super) axes: [usize; 2],
    pub(super) coordinates: Coordinates,
    /// In space, the slice as it was asked for, and the coordinate at which it is cut.
    across: Option<(Slice, f64)>,
    pub(super) walls: Vec<(WallKind, Vec<Vec2>)>,
}

impl Cut {
    /// The cuts asked for, or else three through the middle. There are none but in two and three
    /// dimensions.
    pub(super) fn all(region: &Region, slices: &[Slice]) -> Result<Vec<Self>> {
        match (region.dimension(), slices) {
            (3, _) => Self::in_space(region, slices),
            (2, []) => Ok(vec![Self::of_plane(region)]),
            (_, []) => Ok(Vec::new()),
            _ => Err(Error::input("only a field in three dimensions has slices")),
        }
    }

    pub(super) fn one(region: &Region, slice: Option<Slice>) -> Result<Self> {
        let first = Self::all(region, slice.as_slice())?.into_iter().next();
        first.ok_or_else(|| Error::input("a map needs two or three dimensions"))
    }

    fn of_plane(region: &Region) -> Self {
        let line = |(wall, points): (usize, Vec<Vec<f64>>)| {
            (WallKind::of(region, wall), points.iter().map(|p| Vec2::new(p[0], p[1])).collect())
        };
        let walls = region.outlines(region.size() / PIECES[0]).into_iter().map(line).collect();
        Self { axes: [0, 1], coordinates: region.coordinates(), across: None, walls }
    }

    fn in_space(region: &Region, slices: &[Slice]) -> Result<Vec<Self>> {
        let cells = region.wall_mesh(region.size() / PIECES[1]);
        let cut = |slice: Slice| Self::through(region, &cells, slice);
        if slices.is_empty() {
            // The middle can lie between separate parts of the fluid.
            let central = |axis: usize| {
                let on_wall = cells.iter().map(|cell| cell.corners[0][axis]).take(100);
                let mut values = std::iter::once(middle(region, &cells, axis)).chain(on_wall);
                values.find_map(|value| cut(Slice { axis, value }))
            };
            let cuts: Option<Vec<_>> = [2, 1, 0].into_iter().map(central).collect();
            return cuts.ok_or_else(|| Error::failure("the domain is too thin to draw"));
        }
        let missed = |Slice { axis, value }: Slice| {
            let (name, bounds) = (AXES[axis], region.bounding_box());
            let (min, max) = (rounded(bounds.min[axis], 12), rounded(bounds.max[axis], 12));
            Error::input(format!(
                "the plane {name} = {value} does not cut the domain, which has {name} from {min} to {max}"
            ))
        };
        slices.iter().map(|&slice| cut(slice).ok_or_else(|| missed(slice))).collect()
    }

    fn through(region: &Region, cells: &[WallCell], slice: Slice) -> Option<Self> {
        let (axis, bounds) = (slice.axis, region.bounding_box());
        // A slice in a wall, or through corners of its cells, is moved a little inward.
        let inward = (bounds.min[axis].midpoint(bounds.max[axis]) - slice.value).signum();
        let level = slice.value + 4.0 * region.rounding() * inward;
        let axes = [[1, 2], [0, 2], [0, 1]][axis];
        let mut cut = Self {
            axes,
            coordinates: region.coordinates(),
            across: Some((slice, level)),
            walls: Vec::new(),
        };
        let mut pieces = vec![Vec::new(); region.walls().len()];
        for WallCell { wall, corners, .. } in cells {
            let crossing = |rising: bool| {
                let sides = (0..3).map(|k| (&corners[k], &corners[(k + 1) % 3]));
                let mut upward = sides.map(|(a, b)| if rising { (a, b) } else { (b, a) });
                let (low, high) = upward.find(|(a, b)| a[axis] <= level && level < b[axis])?;
                let share = (level - low[axis]) / (high[axis] - low[axis]);
                Some(cut.project(low) + (cut.project(high) - cut.project(low)) * share)
            };
            pieces[*wall].extend(crossing(true).zip(crossing(false)).map(<[Vec2; 2]>::from));
        }
        for (wall, pieces) in pieces.into_iter().enumerate() {
            for mut line in joined(pieces) {
                line.dedup_by(|a, b| (*a - *b).norm() < 100.0 * region.rounding());
                cut.walls.push((WallKind::of(region, wall), line));
            }
        }
        let [low, high] = cut.bounds();
        ((high - low).min() > 100.0 * region.rounding()).then_some(cut)
    }

    /// The corners of the box around the walls.
    pub(super) fn bounds(&self) -> [Vec2; 2] {
        bounds(self.walls.iter().flat_map(|(_, line)| line).copied())
    }

    /// The components of a vector along the plane.
    pub(super) fn project(&self, vector: &[f64]) -> Vec2 {
        Vec2::from(self.axes.map(|axis| vector[axis]))
    }

    /// Where a point of the plane is in the field's coordinates.
    pub(super) fn position(&self, point: Vec2) -> Vec<f64> {
        let mut position = vec![point.x, point.y];
        self.across.inspect(|&(slice, level)| position.insert(slice.axis, level));
        position
    }

    /// The axis across the plane, in three dimensions.
    pub(super) fn normal_axis(&self) -> usize {
        3 - self.axes[0] - self.axes[1]
    }

    /// Such as `z = 0.5`, in three dimensions.
    pub(super) fn title(&self) -> Option<String> {
        self.across.map(|(slice, _)| format!("{} = {}", AXES[slice.axis], rounded(slice.value, 14)))
    }
}

/// Halfway across the first obstacle, or else the region, in round numbers.
fn middle(region: &Region, cells: &[WallCell], axis: usize) -> f64 {
    let obstacle = |cell: &WallCell| region.walls()[cell.wall].obstacle;
    let first = cells.iter().filter_map(obstacle).min();
    let corners = cells.iter().filter(|&cell| obstacle(cell) == first).flat_map(|c| &c.corners);
    let [low, high] = bounds(corners.map(|corner| Vec2::repeat(corner[axis]))).map(|p| p.x);
    let unit = 10f64.powf((high - low).max(region.rounding()).log10().round() - 2.0);
    (low.midpoint(high) / unit).round() * unit + 0.0
}
