//! VTK's XML files: `.vtu`, `.vtp`, `.vts`, `.vtr` and `.vti`.
//!
//! Specification: <https://docs.vtk.org/en/latest/vtk_file_formats/vtkxml_file_format.html>.

use memchr::memmem;

use super::dataset::{DataArray, Dataset, Piece, Points, indices};
use super::encoded::{Framing, from_base64, from_words, scalar};
use super::surface::POLY_DATA_TYPES;
use crate::formats::samples::arrays::array::Numbers;
use crate::formats::samples::arrays::cells::Cells;
use crate::formats::samples::arrays::decoders::damaged;
use crate::formats::samples::arrays::element::Element;
use crate::formats::samples::arrays::packed::truncated;
use crate::formats::samples::table::Allowance;
use crate::formats::text::{decode_line, excerpt};
use crate::{Error, Result};

const KINDS: [&str; 5] =
    ["UnstructuredGrid", "PolyData", "StructuredGrid", "RectilinearGrid", "ImageData"];

impl Element {
    fn list<const N: usize>(&self, key: &str, default: [f64; N]) -> Result<[f64; N]> {
        match from_words(self.get(key))?.values {
            values if values.is_empty() => Ok(default),
            values => {
                values.try_into().map_err(|_| damaged(format_args!("{key} is not {N} numbers")))
            }
        }
    }

    /// The arrays in a child of this name.
    fn arrays<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.all(name).flat_map(|child| child.all("DataArray"))
    }

    fn offsets(&self, all: &mut Vec<usize>) {
        all.extend(self.get("offset").parse::<usize>());
        self.children.iter().for_each(|child| child.offsets(all));
    }
}

struct Decoder<'a> {
    framing: Framing,
    is_big_endian: bool,
    appended: &'a [u8],
    /// Where each array starts, in order, if the appended data are in base64.
    base64_starts: Option<Vec<usize>>,
}

pub(super) fn read(bytes: &[u8], allowance: Allowance, needs_cells: bool) -> Result<Dataset> {
    // Appended bytes are no XML, so the text is cut at the underscore that opens them.
    let mark = memmem::find(bytes, b"<AppendedData")
        .and_then(|at| Some(at + memchr::memchr(b'_', &bytes[at..])?));
    let (text, appended) = mark.map_or((bytes, &[][..]), |at| (&bytes[..at], &bytes[at + 1..]));
    if !bytes.trim_ascii_end().ends_with(b"</VTKFile>") {
        return Err(truncated());
    }
    let root = Element::parse(&decode_line(text), "VTKFile")?;
    let kind = root.get("type");
    let Some(grid) = root.all(kind).next().filter(|_| KINDS.contains(&kind)) else {
        return Err(Error::input(format!(
            "a VTK file of type {} lists other files, or is of a kind that is not read. Give the \
             .vtu, .vtp, .vts, .vtr or .vti files themselves",
            excerpt(kind)
        )));
    };
    let is_big_endian = root.get("byte_order") == "BigEndian";
    let count = scalar(root.get("header_type"), is_big_endian).or(scalar("UInt32", is_big_endian));
    let is_base64 = root.all("AppendedData").any(|data| data.get("encoding") != "raw");
    let base64_starts = is_base64.then(|| {
        let mut starts = Vec::from_iter(memchr::memchr(b'<', appended));
        root.offsets(&mut starts);
        starts.sort();
        starts
    });
    let compressor = root.get("compressor").into();
    let framing = Framing { count: count.ok_or_else(truncated)?, compressor, allowance };
    let mut decoder = Decoder { framing, is_big_endian, appended, base64_starts };
    let pieces = grid
        .all("Piece")
        .map(|piece| decoder.piece(grid, piece, needs_cells))
        .collect::<Result<_>>()?;
    Ok(Dataset { pieces, field_data: decoder.data(grid, "FieldData")? })
}

impl Decoder<'_> {
    fn numbers(&mut self, array: &Element) -> Result<Numbers> {
        let unknown = || damaged(format_args!("the type {}", excerpt(array.get("type"))));
        let scalar = scalar(array.get("type"), self.is_big_endian).ok_or_else(unknown)?;
        let bytes = match array.get("format") {
            "binary" => self.framing.unwrap(&from_base64(array.text.as_bytes())?)?,
            "appended" => {
                let start: usize = array.get("offset").parse().map_err(damaged)?;
                let rest = self.appended.get(start..).ok_or_else(truncated)?;
                match &self.base64_starts {
                    None => self.framing.unwrap(rest)?,
                    Some(starts) => {
                        let next = starts.get(starts.partition_point(|&other| other <= start));
                        let text = next.and_then(|end| rest.get(..end - start));
                        self.framing.unwrap(&from_base64(text.ok_or_else(truncated)?)?)?
                    }
                }
            }
            _ => return from_words(&array.text),
        };
        Ok(scalar.numbers(&bytes))
    }

    fn data(&mut self, parent: &Element, section: &str) -> Result<Vec<DataArray>> {
        let numeric = parent.arrays(section).filter(|a| scalar(a.get("type"), false).is_some());
        let read = |array: &Element| {
            let name = array.get("Name").to_string();
            let numbers = self.numbers(array).map_err(|error| error.at(excerpt(&name)))?;
            let width = array.get("NumberOfComponents").parse().unwrap_or(1).max(1);
            Ok(DataArray { name, width, numbers })
        };
        numeric.map(read).collect()
    }

    fn piece(&mut self, grid: &Element, piece: &Element, needs_cells: bool) -> Result<Piece> {
        let extent = piece.list("Extent", [0.0, -1.0, 0.0, -1.0, 0.0, -1.0])?;
        let sizes = [0, 2, 4].map(|q| (extent[q + 1] - extent[q] + 1.0) as usize);
        let points = match grid.name.as_str() {
            "ImageData" => {
                let spacing = grid.list("Spacing", [1.0; 3])?;
                let turn = grid.list("Direction", [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0])?;
                let steps = [0, 1, 2].map(|a| [0, 1, 2].map(|q| turn[3 * q + a] * spacing[a]));
                let mut origin = grid.list("Origin", [0.0; 3])?;
                (0..9).for_each(|n| origin[n % 3] += extent[2 * (n / 3)] * steps[n / 3][n % 3]);
                Points::Uniform { sizes, origin, steps }
            }
            "RectilinearGrid" => {
                let axes = self.data(piece, "Coordinates")?.into_iter().map(|axis| axis.numbers);
                let axes = Vec::from_iter(axes).try_into();
                Points::Rectilinear(axes.map_err(|_| damaged("it has not three axes"))?)
            }
            _ => match self.data(piece, "Points")?.pop() {
                Some(points) if points.width != 3 => {
                    return Err(damaged("a point is not 3 numbers"));
                }
                points => Points::Listed(points.map(|points| points.numbers).unwrap_or_default()),
            },
        };
        let (point_data, cell_data) =
            (self.data(piece, "PointData")?, self.data(piece, "CellData")?);
        let (cells, types, polyhedra) = (Cells::Lattice(sizes), Vec::new(), Vec::new());
        let mut read = Piece { points, cells, types, polyhedra, point_data, cell_data };
        if piece.get("Extent").is_empty() {
            let are_needed = needs_cells || !read.cell_data.is_empty();
            self.add_cells(piece, are_needed, &mut read)?;
        }
        Ok(read)
    }

    fn add_cells(&mut self, piece: &Element, are_needed: bool, read: &mut Piece) -> Result<()> {
        let (mut nodes, mut ends) = (Vec::new(), Vec::new());
        let sections = ["Verts", "Lines", "Polys", "Strips"].into_iter().zip(POLY_DATA_TYPES);
        for (section, kind) in [("Cells", 0)].into_iter().chain(sections).filter(|_| are_needed) {
            let mut list = |name: &str| {
                let array = piece.arrays(section).find(|array| array.get("Name") == name);
                array.map_or(Ok(Vec::new()), |array| self.numbers(array).map(|n| indices(&n)))
            };
            ends.extend(list("offsets")?.iter().map(|end| end.saturating_add(nodes.len())));
            nodes.extend(list("connectivity")?);
            read.types.extend(list("types")?);
            read.types.resize(ends.len(), kind);
            read.polyhedra.extend(list("faces")?);
        }
        read.cells = Cells::Listed { nodes, ends };
        Ok(())
    }
}
