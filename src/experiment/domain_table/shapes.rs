//! The shapes. A new one is a constant here or in a file of its own, and an entry of [`SHAPES`].

use std::path::{Path, PathBuf};

use super::declaration::{BodyKind, Context, Shape, flag, tolerance};
use crate::algebra::number::Real;
use crate::domain::{Domain, Tolerance};
use crate::experiment::given::Given;
use crate::experiment::table::Table;
use crate::formats::domains::{MaskOptions, Reading, read, read_mask};
use crate::{Error, Result};

pub(super) const SHAPES: &[Shape] =
    &[VERTICES, HALFSPACES, BOX, REGULAR_POLYGON, FILE, OUTLINE, MASK, BALL, CYLINDER];

const VERTICES: Shape = Shape {
    key: "vertices",
    flag: None,
    build: |given, context| {
        let tolerance = tolerance(context.keys)?.unwrap_or(Tolerance::TYPED);
        let mut vertices = given.exact_matrix()?;
        context.coordinates.join_halves(&mut vertices);
        given.blame(Domain::any_hull_of(vertices, tolerance))
    },
};

const HALFSPACES: Shape = Shape {
    key: "halfspaces",
    flag: None,
    build: |given, context| {
        let tolerance = tolerance(context.keys)?.unwrap_or(Tolerance::TYPED);
        let rows = given.exact_matrix()?;
        let window = rows.is_empty().then(|| (context.window)(context.coordinates).ok()).flatten();
        given.blame(intersection(rows, window.map(|window| window.dimension()), tolerance))
    },
};

const BOX: Shape = Shape {
    key: "box",
    flag: Some(|| {
        flag("box", "MIN:MAX", "The lowest and highest corner of a box, as in 0,0:2,1")
            .allow_hyphen_values(true)
    }),
    build: |given, context| {
        let [min, max] = given.parameters(
            ["min", "max"],
            "{ min = [0, 0], max = [2, 1] }",
            "the lowest corner, a colon and the highest, as in 0,0:2,1",
        )?;
        let mut corners = [min.exact_point()?, max.exact_point()?];
        if corners[0].first() > corners[1].first() {
            context.coordinates.join_halves(&mut corners);
        }
        given.blame(Domain::between(&corners[0], &corners[1]))
    },
};

const REGULAR_POLYGON: Shape = Shape {
    key: "regular_polygon",
    flag: None,
    build: |given, _| given.blame(Domain::regular_polygon(given.scalar()?)),
};

const FILE: Shape = Shape {
    key: "file",
    flag: Some(|| {
        flag(
            "domain",
            "FILE",
            "A table of vertices, or an .ine, .ext, OFF, OBJ, STL, PLY or VTK file",
        )
        .value_parser(clap::value_parser!(PathBuf))
    }),
    build: |given, context| match context.kind {
        BodyKind::Container => from_file(given, Reading::Container, context),
        BodyKind::Obstacle => from_file(given, Reading::Outline, context),
    },
};

const OUTLINE: Shape = Shape {
    key: "outline",
    flag: Some(|| {
        flag("outline", "CORNERS", "Corners in order, as in 0,0:2,0:2,2:1,1:0,1, or a file of them")
            .allow_hyphen_values(true)
    }),
    build: |given, context| {
        let has_few_parts = given.flag().is_some_and(|text| text.split(':').count() < 3);
        if has_few_parts || given.is_string() {
            return from_file(given, Reading::Outline, context);
        }
        let rows = given.items(':', "a list of corners, or the name of a file of them")?;
        let mut corners = rows.into_iter().map(Given::point).collect::<Result<Vec<_>>>()?;
        let longitudes = Vec::from_iter(corners.iter_mut().filter_map(|corner| corner.first_mut()));
        let seam = context.coordinates.seam(longitudes.iter().map(|x| **x));
        longitudes.into_iter().filter(|x| **x < seam).for_each(|x| *x += 360.0);
        given.blame(Domain::outline(&corners))
    },
};

const MASK: Shape = Shape {
    key: "mask",
    flag: Some(|| {
        let help = "An image or array that is high in the shape, as in body.png or scan.h5:lumen";
        flag("mask", "FILE[:ARRAY]", help).value_parser(clap::value_parser!(PathBuf))
    }),
    build: |given, context| {
        let (file, array) = match given.flag().map(|text| (text, text.rsplit_once(':'))) {
            Some((text, Some((file, array))))
                if !Path::new(text).exists() && Path::new(file).is_file() =>
            {
                (given.piece(file), Some(given.piece(array)))
            }
            None if !given.is_string() => {
                let expected =
                    "a file's name, or a table such as { file = \"scan.h5\", array = \"mask\" }";
                let table = Table::new(given, &["file", "array"], expected)?;
                (table.require("file")?, table.get("array"))
            }
            _ => (given, None),
        };
        let (path, array) = (file.path()?, array.map(Given::get::<String>).transpose()?);
        context.files.push(path.clone());
        given.blame(read_mask(
            &path,
            MaskOptions { array: array.as_deref(), ..mask_options(context)? },
        ))
    },
};

const BALL: Shape = Shape {
    key: "ball",
    flag: Some(|| {
        flag("ball", "CENTER:RADIUS", "A disc or ball, as in 0,0:1.5").allow_hyphen_values(true)
    }),
    build: |given, _| {
        let [center, radius] = given.parameters(
            ["center", "radius"],
            "{ center = [0, 0], radius = 1 }",
            "the center, a colon and the radius, as in 0,0:1.5",
        )?;
        given.blame(Domain::ball(&center.point()?, radius.number()?))
    },
};

const CYLINDER: Shape = Shape {
    key: "cylinder",
    flag: Some(|| {
        flag("cylinder", "FROM:TO:RADIUS", "A cylinder, as in 0,0,0:0,0,2:0.5")
            .allow_hyphen_values(true)
    }),
    build: |given, _| {
        let [from, to, radius] = given.parameters(
            ["from", "to", "radius"],
            "{ from = [0, 0, 0], to = [0, 0, 2], radius = 1 }",
            "both ends and the radius, as in 0,0,0:0,0,2:0.5",
        )?;
        given.blame(Domain::cylinder(&from.point()?, &to.point()?, radius.number()?))
    },
};

fn from_file(given: Given, reading: Reading, context: &mut Context) -> Result<Domain> {
    let path = given.path()?;
    context.files.push(path.clone());
    given.blame(read(
        &path,
        (reading, context.coordinates),
        tolerance(context.keys)?,
        mask_options(context)?,
    ))
}

fn mask_options(context: &Context) -> Result<MaskOptions<'static>> {
    let invert = context.keys.get("invert").map(Given::scalar).transpose()?;
    Ok(MaskOptions { array: None, invert, is_obstacle: context.kind == BodyKind::Obstacle })
}

/// `dimension` counts only if there are no rows.
pub(super) fn intersection(
    rows: Vec<Vec<Real>>,
    dimension: Option<usize>,
    tolerance: Tolerance,
) -> Result<Domain> {
    let dimension = rows.first().map(|row| row.len().saturating_sub(1)).or(dimension);
    let dimension = dimension.ok_or_else(|| {
        Error::input(
            "with no half-spaces and no samples the dimension is unknown; a half-space that always \
             holds, such as [0, 0, -1] for the plane, states it",
        )
    })?;
    Domain::intersection_of(rows, dimension, tolerance)
}
