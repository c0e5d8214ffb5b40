//! What sets each writer's tables apart.

use super::tecplot;
use crate::Result;

/// What a file shows of its writer.
pub(super) struct Clues<'a> {
    /// The lines before the first that opens with a number.
    pub(super) preamble: &'a [&'a str],
    pub(super) names: &'a [String],
}

/// What a preamble says about the rows.
#[derive(Default)]
pub(super) struct Declared {
    /// Empty if the names, if any, are in a header line.
    pub(super) names: Vec<String>,
    /// The names of the first columns, for want of a header line.
    pub(super) implied: &'static [&'static str],
    pub(super) rows: Option<usize>,
    pub(super) length_unit: Option<String>,
    /// Whether a mesh's cells follow the rows.
    pub(super) cells_follow: bool,
    /// How many lines hold neither rows nor a header line.
    pub(super) skip: usize,
}

pub(crate) struct Dialect {
    pub(crate) name: &'static str,
    recognise: fn(&Clues) -> bool,
    pub(super) declare: fn(&[&str]) -> Result<Declared>,
    pub(super) is_tecplot: bool,
    /// Whether the writer may leave out some of the rows that it announces.
    pub(super) may_omit_rows: bool,
    /// Whether a zero vector stands for a masked one.
    pub(crate) zero_is_masked: bool,
    /// Whether columns come in grid, pixel and physical units, beside a `Status`.
    pub(crate) is_dantec: bool,
}

const TEXT: Dialect = Dialect {
    name: "delimited text",
    recognise: |_| true,
    declare: |_| Ok(Declared::default()),
    is_tecplot: false,
    may_omit_rows: false,
    zero_is_masked: false,
    is_dantec: false,
};

const TECPLOT: Dialect = Dialect {
    name: "Tecplot",
    recognise: |clues| tecplot::opens(clues.preamble),
    declare: tecplot::declare,
    is_tecplot: true,
    ..TEXT
};

pub(super) static NUMPY: Dialect = Dialect { name: "NumPy", ..TEXT };

/// The first that recognises a file is taken.
static DIALECTS: [Dialect; 13] = [
    Dialect { name: "TSI", recognise: |c| c.is_tecplot() && c.has_name("chc"), ..TECPLOT },
    Dialect {
        name: "DaVis Tecplot",
        recognise: |c| c.is_tecplot() && c.has_name("isvalid"),
        zero_is_masked: true,
        ..TECPLOT
    },
    Dialect {
        name: "Dantec Tecplot",
        recognise: |c| c.is_tecplot() && c.has_dantec_names(),
        is_dantec: true,
        ..TECPLOT
    },
    TECPLOT,
    Dialect {
        name: "DaVis",
        recognise: |c| c.line("#davis").is_some(),
        declare: davis,
        zero_is_masked: true,
        ..TEXT
    },
    Dialect {
        name: "Dantec",
        recognise: |c| c.line(">>*data*<<").is_some() || c.has_dantec_names(),
        declare: dantec,
        may_omit_rows: true,
        is_dantec: true,
        ..TEXT
    },
    Dialect {
        name: "PIVlab",
        recognise: |c| c.line("pivlab").is_some() || c.has_name("vector type [-]"),
        declare: pivlab,
        ..TEXT
    },
    Dialect {
        name: "COMSOL",
        recognise: |c| c.line("% version:").is_some() || c.line("% expressions:").is_some(),
        declare: comsol,
        ..TEXT
    },
    Dialect {
        name: "OpenFOAM",
        recognise: |c| openfoam_count(c.preamble).is_some(),
        declare: |lines| Ok(Declared { rows: openfoam_count(lines), ..Declared::default() }),
        may_omit_rows: true,
        ..TEXT
    },
    Dialect {
        name: "ParaView",
        recognise: |c| c.has_name("points:0") || c.has_name("points_0"),
        ..TEXT
    },
    Dialect { name: "OpenFOAM", recognise: |c| c.has_name("u_0") && c.has_name("x"), ..TEXT },
    Dialect {
        name: "OpenPIV",
        recognise: |c| c.line("# x").is_some() && (c.has_name("mask") || c.has_name("flags")),
        ..TEXT
    },
    TEXT,
];

/// What follows the opening, on the first line that has it in any letter case.
fn after<'a>(lines: &[&'a str], opening: &str) -> Option<&'a str> {
    lines.iter().find_map(|line| {
        let (start, rest) = line.trim_start().split_at_checked(opening.len())?;
        start.eq_ignore_ascii_case(opening).then_some(rest)
    })
}

/// How many lines there are up to and including the first with this opening; 0 if none has it.
fn lines_through(lines: &[&str], opening: &str) -> usize {
    lines.iter().position(|line| after(&[line], opening).is_some()).map_or(0, |at| at + 1)
}

impl Clues<'_> {
    pub(super) fn dialect(&self) -> &'static Dialect {
        DIALECTS.iter().find(|dialect| (dialect.recognise)(self)).unwrap_or(&TEXT)
    }

    fn line(&self, opening: &str) -> Option<&str> {
        after(self.preamble, opening)
    }

    fn has_name(&self, wanted: &str) -> bool {
        self.names.iter().any(|name| name.eq_ignore_ascii_case(wanted))
    }

    fn has_dantec_names(&self) -> bool {
        ["x (mm)[mm]", "x (m)[m]", "x (pix)[pix]"].iter().any(|name| self.has_name(name))
    }

    fn is_tecplot(&self) -> bool {
        tecplot::opens(self.preamble)
    }
}

fn integers(text: &str) -> Vec<usize> {
    let words = text.split(|c: char| c.is_whitespace() || "=,;{}".contains(c));
    words.filter_map(|word| word.parse().ok()).collect()
}

/// `#DaVis 8.1.6 2D-vector 32 64 64 "position" "mm" "position" "mm" "velocity" "m/s"`: the grid's
/// spacing and size, then a label and a unit for each axis and for the vectors.
fn davis(lines: &[&str]) -> Result<Declared> {
    let parts: Vec<&str> = after(lines, "#davis").unwrap_or("").split('"').collect();
    let units: Vec<&str> = parts.iter().skip(3).step_by(4).copied().collect();
    let (length, speed) = (units.first().unwrap_or(&""), units.last().unwrap_or(&""));
    let is_spatial = parts[0].contains("3D") || parts[0].contains("3C");
    let named = |letters: [&str; 3], unit: &str| {
        let names =
            letters.map(|c| if unit.is_empty() { c.into() } else { format!("{c} [{unit}]") });
        names.into_iter().take(if is_spatial { 3 } else { 2 })
    };
    let sizes = integers(parts[0].split_once("vector").map_or("", |(_, sizes)| sizes));
    Ok(Declared {
        names: named(["x", "y", "z"], length).chain(named(["u", "v", "w"], speed)).collect(),
        rows: (sizes.len() >= 3).then(|| sizes[1..].iter().fold(1, |n, &k| k.saturating_mul(n))),
        skip: lines_through(lines, "#davis"),
        ..Declared::default()
    })
}

fn dantec(lines: &[&str]) -> Result<Declared> {
    let sizes = integers(after(lines, "gridsize:").unwrap_or(""));
    Ok(Declared {
        rows: sizes.into_iter().reduce(usize::saturating_mul),
        skip: lines_through(lines, ">>*data*<<"),
        ..Declared::default()
    })
}

fn pivlab(lines: &[&str]) -> Result<Declared> {
    let skip = lines_through(lines, "pivlab").max(lines_through(lines, "frame:"));
    Ok(Declared { implied: &["x", "y", "u", "v"], skip, ..Declared::default() })
}

fn comsol(lines: &[&str]) -> Result<Declared> {
    let value = |key| after(lines, key).map(|text| text.trim_matches([':', ',', ' ', '\t']));
    Ok(Declared {
        rows: value("% nodes").and_then(|count| count.parse().ok()),
        length_unit: value("% length unit").filter(|unit| *unit != "null").map(String::from),
        ..Declared::default()
    })
}

/// `# U  POINT_DATA 4489`
fn openfoam_count(lines: &[&str]) -> Option<usize> {
    lines.iter().find_map(|line| {
        let rest = line.split_once("POINT_DATA").or_else(|| line.split_once("FACE_DATA"))?.1;
        rest.trim().parse().ok()
    })
}
