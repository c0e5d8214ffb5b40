//! Filled contours by marching squares. Each band is painted over all lower ones, as the whole
//! region above its lower end, so no seams show between them.

use super::{ColourScale, Drawing, Mesh, Point};

pub(crate) fn fill_contours(
    drawing: &mut Drawing,
    mesh: &Mesh,
    values: &[f64],
    scale: &ColourScale,
) {
    for (band, (level, colour)) in scale.bands().enumerate() {
        let level = if band == 0 { f64::NEG_INFINITY } else { level };
        drawing.fill(&outlines_above(mesh, values, level), colour);
    }
}

/// The boundary of the region where the values exceed `level`.
fn outlines_above(mesh: &Mesh, values: &[f64], level: f64) -> Vec<Vec<Point>> {
    // A ring of nodes that count as low closes every outline along the walls.
    let (columns, rows) = mesh.shape();
    let stride = rows + 2;
    let mut high = vec![false; (columns + 2) * stride];
    for (i, column) in values.chunks(rows).enumerate() {
        let flags = &mut high[(i + 1) * stride + 1..];
        flags.iter_mut().zip(column).for_each(|(flag, &value)| *flag = value > level);
    }
    // Edge 2n joins node n to the next row, and edge 2n + 1 joins it to the next column.
    let mut next = std::collections::BTreeMap::new();
    for n in 0..high.len() - stride - 1 {
        let corners = [high[n], high[n + 1], high[n + stride + 1], high[n + stride]];
        if corners == [corners[0]; 4] {
            continue;
        }
        let edges = [2 * n, 2 * n + 3, 2 * (n + stride), 2 * n + 1];
        for leaving in (0..4).filter(|&k| corners[k] && !corners[(k + 1) % 4]) {
            let entering = (leaving + 1..leaving + 4).find(|k| corners[(k + 1) % 4]);
            next.extend(entering.map(|k| (edges[leaving], edges[k % 4])));
        }
    }
    let node = |n: usize| {
        let (i, j) = ((n / stride).checked_sub(1)?, (n % stride).checked_sub(1)?);
        (i < columns && j < rows).then(|| (mesh.node(i, j), values[i * rows + j]))
    };
    let crossing = |edge: usize| match (node(edge / 2), node(edge / 2 + [1, stride][edge % 2])) {
        (Some((a, at_a)), Some((b, at_b))) => Some(a + (b - a) * ((level - at_a) / (at_b - at_a))),
        (a, b) => a.or(b).map(|(on_wall, _)| on_wall),
    };
    let mut outlines = Vec::new();
    while let Some((&first, _)) = next.first_key_value() {
        let edges = std::iter::successors(Some(first), |edge| next.remove(edge));
        outlines.push(edges.filter_map(crossing).collect());
    }
    outlines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outlines_enclose_a_triangle_less_a_disc() {
        let triangle = [Point::new(0.0, 10.0), Point::new(400.0, 60.0), Point::new(150.0, 400.0)];
        let mesh = Mesh::new(&triangle, 4.0);
        let distances: Vec<f64> =
            mesh.nodes().map(|p| (p - Point::new(180.0, 150.0)).norm()).collect();
        let outlines = outlines_above(&mesh, &distances, 50.0);
        let twice_area: f64 =
            outlines.iter().flat_map(|o| o.windows(2)).map(|s| s[0].perp(&s[1])).sum();
        let whole = (triangle[1] - triangle[0]).perp(&(triangle[2] - triangle[0])) / 2.0;
        assert_eq!(outlines.len(), 2);
        assert!((twice_area.abs() / 2.0 - whole + std::f64::consts::PI * 2500.0).abs() < 50.0);
    }
}
