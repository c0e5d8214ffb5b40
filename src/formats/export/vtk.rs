//! A legacy VTK file for ParaView: lines, triangles or tetrahedra, with values at their points.
//!
//! Specification: <https://docs.vtk.org/en/latest/vtk_file_formats/vtk_legacy_file_format.html>.

use std::io::{self, Write};

use clap::ValueEnum;

use super::columns::{Columns, Extra, check_size, push_rows};
use crate::domain::Mesh;
use crate::field::Field;
use crate::{Error, Result};

pub(crate) struct Vtk {
    dimension: usize,
    mesh: Mesh,
}

impl Vtk {
    /// `resolution` is about the number of points across the domain.
    pub(crate) fn new(field: &Field, resolution: &[usize]) -> Result<Self> {
        let dimension = field.dimension();
        if dimension > 3 {
            return Err(Error::input(format!(
                "VTK holds three dimensions at most, and the model has {dimension}; use csv or npy"
            )));
        }
        let across = match resolution {
            [] => [200, 120, 32][dimension - 1].max(2 * field.degree()),
            [across] => *across,
            _ => return Err(Error::input("for vtk, --resolution is a single number")),
        };
        let (region, bounds) = (field.region(), field.region().bounding_box());
        let spacing = region.size() / (across - 1) as f64;
        let steps =
            bounds.min.iter().zip(&bounds.max).map(|(min, max)| ((max - min) / spacing).ceil());
        check_size(steps.product::<f64>() * [1.0, 2.0, 6.0][dimension - 1], 2e7, "cells")?;
        Ok(Self { dimension, mesh: region.mesh(spacing) })
    }

    pub(crate) fn write(
        &self,
        field: &Field,
        columns: &Columns,
        time: Option<f64>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let (d, Mesh { points, cells, .. }) = (self.dimension, &self.mesh);
        let (point_count, cell_count) = (points.len() / d, cells.len() / (d + 1));
        writeln!(
            out,
            "# vtk DataFile Version 3.0\ntangentfit field\nASCII\nDATASET UNSTRUCTURED_GRID"
        )?;
        if let Some(time) = time {
            writeln!(out, "FIELD FieldData 1\nTimeValue 1 1 double\n{time}")?;
        }
        writeln!(out, "POINTS {point_count} double")?;
        write_numbers(out, &in_space(points, d), 3)?;
        writeln!(out, "CELLS {cell_count} {}", cell_count * (d + 2))?;
        for cell in cells.chunks(d + 1) {
            write!(out, "{}", d + 1)?;
            cell.iter().try_for_each(|point| write!(out, " {point}"))?;
            writeln!(out)?;
        }
        // VTK's codes for a line, a triangle and a tetrahedron.
        let types = ["3\n", "5\n", "10\n"][d - 1].repeat(cell_count);
        writeln!(
            out,
            "CELL_TYPES {cell_count}\n{types}POINT_DATA {point_count}\nVECTORS velocity double"
        )?;
        write_numbers(out, &in_space(&field.velocities(points), d), 3)?;
        let mut arrays = Vec::new();
        for &extra in &columns.extras {
            let values = extra.values(field, points).map_err(io::Error::other)?;
            let name = extra.to_possible_value().expect("no variant is skipped");
            if extra == Extra::Stress {
                // ParaView would take six components for a tensor, in another order.
                let width = values.len() / point_count;
                arrays.extend(field.measured_stresses().into_iter().map(|(place, stress)| {
                    (stress.name().into(), values[place..].iter().step_by(width).copied().collect())
                }));
            } else {
                arrays.push((name.get_name().to_string(), values));
            }
        }
        if !arrays.is_empty() {
            writeln!(out, "FIELD extras {}", arrays.len())?;
        }
        for (name, values) in &arrays {
            let width = values.len() / point_count;
            writeln!(out, "{name} {width} {point_count} double")?;
            write_numbers(out, values, width)?;
        }
        Ok(())
    }
}

/// Vectors padded with zeros to three components.
fn in_space(vectors: &[f64], dimension: usize) -> Vec<f64> {
    vectors.chunks(dimension).flat_map(|v| [0, 1, 2].map(|q| *v.get(q).unwrap_or(&0.0))).collect()
}

fn write_numbers(out: &mut dyn Write, values: &[f64], width: usize) -> io::Result<()> {
    let mut text = Vec::new();
    push_rows(&mut text, values, width, b' ');
    out.write_all(&text)
}
