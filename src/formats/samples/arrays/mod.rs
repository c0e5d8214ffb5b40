//! Files of named arrays. Each format gives an [`Archive`], and all archives become tables in the
//! same way.

mod alignment;
mod archive;
mod array;
mod attributes;
mod cells;
mod chunks;
mod codar;
mod conventions;
mod decoders;
mod element;
mod grid;
mod hdf5;
mod lzf;
mod mask;
mod matlab;
mod netcdf;
mod numpy;
mod off_grid;
mod packed;
mod pivlab;
mod trackmate;
mod variables;
mod vtk;

pub(crate) use self::archive::{Archive, ArrayFrame};
pub(crate) use self::array::{Array, Numbers};
pub(crate) use self::cells::Cells;
pub(crate) use self::decoders::{guarded, unzip};
pub(crate) use self::packed::{Encoding, Scalar};
pub(crate) use self::vtk::{Polygons, read_surface};
use super::table::{Source, Writer};
use crate::Result;

/// The arrays of a file that opens with these bytes, if it is in one of the formats.
pub(crate) fn open(source: &Source, start: &[u8]) -> Result<Option<Archive>> {
    let is_matlab = start.starts_with(b"MATLAB");
    let (format, arrays, is_column_major) = if start.starts_with(numpy::MAGIC) {
        let (arrays, is_column_major) = numpy::read_npy(source)?;
        ("NumPy", arrays, is_column_major)
    } else if start.starts_with(b"PK\x03\x04") {
        ("NumPy archive", numpy::read_npz(source)?, false)
    } else if matches!(start, [b'C', b'D', b'F', 1 | 2 | 5, ..]) {
        ("NetCDF", netcdf::read(source)?, false)
    } else if hdf5::has_signature(start) {
        let (format, arrays) = hdf5::read(source, is_matlab)?;
        (format, arrays, format == hdf5::MATLAB)
    } else if matlab::has_signature(start) {
        ("MATLAB", matlab::read(source)?, true)
    } else if let Some(arrays) = vtk::read(source, start)? {
        ("VTK", arrays, false)
    } else if let Some(arrays) = trackmate::read(source, start)? {
        ("TrackMate", arrays, false)
    } else if codar::has_signature(start) {
        ("CODAR", codar::read(source)?, false)
    } else {
        return Ok(None);
    };
    let (format, arrays) = match is_column_major.then(|| pivlab::results(&arrays)).flatten() {
        Some((format, results)) => (format, results),
        None => (format, arrays),
    };
    Ok(Some(Archive { writer: Writer::named(format), arrays, is_column_major }))
}
