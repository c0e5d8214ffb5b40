//! A grid fitted to a convex polygon: parallel columns, each running from wall to wall.
//!
//! No node lies outside, where a polynomial of high degree is enormous, and a field that is
//! tangent at the nodes on a wall is still tangent when interpolated between them.

use super::Point;

/// Vertices this close along the axis share a column.
const SAME_COLUMN: f64 = 1e-3;

pub(crate) struct Mesh {
    /// The direction of the polygon's longest side. Columns are perpendicular to it.
    axis: Point,
    columns: Vec<Column>,
    /// Where the nodes are in every column, from 0 to 1.
    rows: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Column {
    place: f64,
    low: f64,
    high: f64,
}

impl Column {
    fn towards(self, other: Self, t: f64) -> Self {
        let mix = |a: f64, b: f64| a + t * (b - a);
        let (place, low) = (mix(self.place, other.place), mix(self.low, other.low));
        Self { place, low, high: mix(self.high, other.high) }
    }
}

/// From 0 to 1 in steps that shrink toward the ends, where boundary layers are.
fn graded(steps: usize) -> impl Iterator<Item = f64> {
    let eased = |t: f64| t - 0.6 * (t * std::f64::consts::TAU).sin() / std::f64::consts::TAU;
    (0..=steps).map(move |i| eased(i as f64 / steps as f64))
}

impl Mesh {
    /// A mesh with cells about `cell` across, and smaller where the polygon is narrow.
    pub(crate) fn new(polygon: &[Point], cell: f64) -> Self {
        let sides = polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(a, b)| b - a);
        let longest = sides.max_by(|a, b| a.norm().total_cmp(&b.norm()));
        let axis = longest.and_then(|side| side.try_normalize(0.0)).unwrap_or(Point::x());
        let turned: Vec<Point> =
            polygon.iter().map(|p| Point::new(axis.dot(p), axis.perp(p))).collect();
        let mut places: Vec<f64> = turned.iter().map(|p| p.x).collect();
        places.sort_by(f64::total_cmp);
        places.dedup_by(|b, a| *b - *a < SAME_COLUMN);
        let corners: Vec<Column> = places.iter().map(|&place| chord(&turned, place)).collect();
        let mut columns = vec![corners[0]];
        for (&a, &b) in corners.iter().zip(&corners[1..]) {
            let length =
                (b.place - a.place).max((b.low - a.low).abs()).max((b.high - a.high).abs());
            columns
                .extend(graded((length / cell).ceil() as usize).skip(1).map(|t| a.towards(b, t)));
        }
        columns.resize(columns.len().max(2), corners[0]);
        let thickness = corners.iter().map(|c| c.high - c.low).fold(0.0, f64::max);
        Self {
            axis,
            columns,
            rows: graded((thickness.max(200.0) / cell).ceil() as usize).collect(),
        }
    }

    /// The numbers of columns and of rows.
    pub(super) fn shape(&self) -> (usize, usize) {
        (self.columns.len(), self.rows.len())
    }

    /// The length of the longest column.
    pub(crate) fn thickness(&self) -> f64 {
        self.columns.iter().map(|c| c.high - c.low).fold(0.0, f64::max)
    }

    pub(super) fn node(&self, column: usize, row: usize) -> Point {
        let Column { place, low, high } = self.columns[column];
        let across = Point::new(-self.axis.y, self.axis.x);
        self.axis * place + across * (low + self.rows[row] * (high - low))
    }

    /// Column by column: the order in which values at the nodes are given.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = Point> {
        let (columns, rows) = self.shape();
        (0..columns * rows).map(move |i| self.node(i / rows, i % rows))
    }

    /// Bilinear interpolation; nothing outside the polygon.
    pub(super) fn interpolate(&self, values: &[Point], point: Point) -> Option<Point> {
        let place = self.axis.dot(&point);
        let i = self.columns.partition_point(|c| c.place < place).checked_sub(1)?;
        let (left, right) = (self.columns[i], *self.columns.get(i + 1)?);
        let s = (place - left.place) / (right.place - left.place);
        let Column { low, high, .. } = left.towards(right, s);
        let row = (self.axis.perp(&point) - low) / (high - low);
        let j = self.rows.partition_point(|&r| r < row).checked_sub(1)?;
        let t = (row - self.rows[j]) / (self.rows.get(j + 1)? - self.rows[j]);
        let in_column = |i: usize| {
            let first = i * self.rows.len() + j;
            values[first] * (1.0 - t) + values[first + 1] * t
        };
        Some(in_column(i) * (1.0 - s) + in_column(i + 1) * s)
    }
}

fn chord(polygon: &[Point], place: f64) -> Column {
    let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let crossings = sides.filter_map(|(a, b)| {
        if (a.x - place).abs() < SAME_COLUMN {
            return Some(a.y);
        }
        let t = (place - a.x) / (b.x - a.x);
        (0.0..=1.0).contains(&t).then_some(a.y + t * (b.y - a.y))
    });
    let (low, high) = crossings.fold((f64::MAX, f64::MIN), |(l, h), y| (l.min(y), h.max(y)));
    Column { place, low, high }
}
