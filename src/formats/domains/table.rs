//! A table with a vertex on each row, below any titles and perhaps a row of names.

use super::lines::at_line;
use super::mesh::Mesh;
use crate::algebra::number::Expression;
use crate::{Error, Result};

/// Names of columns that label a vertex and do not place it.
const LABELS: [&str; 12] =
    ["", "#", "i", "n", "no", "id", "index", "name", "label", "point", "vertex", "corner"];

pub(super) fn parse(text: &str) -> Result<Mesh> {
    let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || ",;".contains(c));
    let lines: Vec<(usize, &str)> = (1..).zip(text.lines()).filter(|(_, l)| !is_blank(l)).collect();
    let is_comment = |line: &str| line.trim_start().starts_with(['#', '%', '!']);
    let named = |(index, (_, line)): (usize, &(usize, &str))| {
        let row = cells(lines.get(index + 1)?.1);
        let columns = coordinate_columns(line, row.len())?;
        columns.iter().all(|&i| is_number(&row[i])).then_some((index + 1, columns))
    };
    let is_data = |line: &str| !is_comment(line) && cells(line).iter().all(|cell| is_number(cell));
    let first_data = lines.iter().position(|(_, line)| is_data(line));
    let above = &lines[..first_data.unwrap_or(lines.len())];
    let (start, columns) = match (above.iter().enumerate().find_map(named), first_data) {
        (Some(found), _) => found,
        (None, Some(start)) => {
            let width = cells(lines[start].1).len();
            check_titles(above.iter().filter(|(_, line)| !is_comment(line)), width)?;
            (start, (0..width).collect())
        }
        (None, None) => return Err(Error::input("it has no row of numbers to take for a vertex")),
    };
    let width = cells(lines[start].1).len();
    let mut mesh = Mesh::default();
    for &(number, line) in lines[start..].iter().filter(|(_, line)| !is_comment(line)) {
        let row = cells(line);
        if row.len() != width {
            return Err(at_line(number)(Error::input(format!(
                "mismatched dimensions: this row has {} columns, and the first has {width}",
                row.len()
            ))));
        }
        let coordinates: Vec<&String> = columns.iter().map(|&i| &row[i]).collect();
        mesh.add_point(&coordinates).map_err(at_line(number))?;
    }
    Ok(mesh)
}

fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || Expression::parse(cell).is_ok()
}

/// A line with numbers in it and the width of the table is a faulty row, not a title.
fn check_titles<'a>(
    titles: impl Iterator<Item = &'a (usize, &'a str)>,
    width: usize,
) -> Result<()> {
    for &(number, line) in titles {
        let row = cells(line);
        if row.len() == width && row.iter().any(|cell| is_number(cell)) {
            let fault = row.iter().find_map(|cell| Expression::parse(cell).err());
            return fault.map_or(Ok(()), |error| Err(at_line(number)(error)));
        }
    }
    Ok(())
}

/// A comma is a decimal point unless it is what separates the cells.
pub(super) fn cells(line: &str) -> Vec<String> {
    let line = line.split('#').next().unwrap_or("").trim().trim_end_matches([',', ';']);
    let words = || line.split_whitespace();
    let spaced = words().count() > 1 && !words().any(|w| w.starts_with(',') || w.ends_with(','));
    let parts: Vec<&str> = if line.contains(';') {
        line.split(';').collect()
    } else if !line.contains(',') || spaced && words().all(|w| w.matches(',').count() < 2) {
        words().collect()
    } else {
        split_outside_quotes(line)
    };
    parts.iter().map(|cell| cell.trim().trim_matches('"').replace(',', ".")).collect()
}

fn split_outside_quotes(line: &str) -> Vec<&str> {
    let mut quoted = false;
    let is_separator = |c: char| {
        quoted ^= c == '"';
        c == ',' && !quoted
    };
    line.split(is_separator).collect()
}

/// If the line names `width` columns, those that hold x, y, z or x1, x2, … or lon and lat, in that
/// order, or else all that are not labels.
fn coordinate_columns(line: &str, width: usize) -> Option<Vec<usize>> {
    let line = line.trim_start_matches(['#', '%', '!']).trim_end_matches([',', ';']);
    let is_unit = |word: &&str| word.starts_with(['[', '(']);
    let splits = [';', '\t', ','].map(|separator| line.split(separator).collect::<Vec<_>>());
    let words = line.split_whitespace().filter(|word| !is_unit(word)).collect();
    let names = splits.into_iter().chain([words]).find(|names| names.len() == width)?;
    let stem = |name: &&str| {
        let name = name.trim().trim_matches('"').to_lowercase();
        name.split([' ', '[', '(', '/', '_', '.']).next().unwrap_or("").to_string()
    };
    let stems: Vec<String> = names.iter().map(stem).collect();
    let find = |name: &str| stems.iter().position(|stem| stem == name);
    let lettered: Vec<usize> = ["x", "y", "z"].into_iter().filter_map(find).collect();
    let numbered: Vec<usize> = (1..).map_while(|q| find(&format!("x{q}"))).collect();
    let unlabelled: Vec<usize> = (0..width).filter(|&i| !LABELS.contains(&&*stems[i])).collect();
    let all_named = names.iter().all(|name| !is_number(name.trim()));
    let angles =
        [["lon", "longitude"], ["lat", "latitude"]].map(|names| names.into_iter().find_map(find));
    let axes = [lettered, numbered, angles.into_iter().flatten().collect()]
        .into_iter()
        .find(|axes| axes.len() >= 2);
    axes.or(Some(unlabelled).filter(|rest| (1..width).contains(&rest.len()))).filter(|_| all_named)
}
