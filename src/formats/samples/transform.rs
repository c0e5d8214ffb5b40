//! From the file's coordinates to the user's: x ↦ F·scale·x + shift, where F mirrors the flipped
//! axes. Velocities turn with F, and vorticity with det(F)·F.

use std::fmt;
use std::str::FromStr;

use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};

use super::role::Role;
use crate::algebra::number::Expression;
use crate::functional::Stress;
use crate::linalg;
use crate::samples::Quantity;
use crate::{Error, Result};

/// One number for every axis, or one for each.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PerAxis(pub(super) Vec<f64>);

/// The position of `x`, `y`, `z` or `x1`, `x2`, … among the axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct AxisName(pub(super) usize);

/// Each field is a key of `[[data]]`, and a flag whose help is its comment.
#[derive(Clone, Debug, Default, serde::Deserialize, clap::Args)]
#[serde(default)]
pub(crate) struct Transform {
    /// Multiply positions by this: one number, or one for each axis, as in 0.001,-0.001
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    pub(crate) scale: Option<PerAxis>,
    /// Add this to positions, after scaling and flipping
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    pub(crate) shift: Option<PerAxis>,
    /// Mirror these axes, in positions and values alike
    #[serde(deserialize_with = "one_or_more")]
    #[arg(long, value_name = "AXES", value_delimiter = ',')]
    pub(crate) flip: Vec<AxisName>,
    /// Multiply velocities by this: one number, or one for each axis
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    pub(crate) velocity_scale: Option<PerAxis>,
    /// Add this to velocities, after scaling and flipping
    #[arg(long, value_name = "U,V", allow_hyphen_values = true)]
    pub(crate) velocity_shift: Option<PerAxis>,
    /// Multiply samples of vorticity, divergence or pressure by this
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    pub(crate) value_scale: Option<PerAxis>,
    /// Multiply Reynolds stresses by this, beyond the square of --velocity-scale: one number, or
    /// one for each of uu,uv,vv and in space ww,uw,vw
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    pub(crate) stress_scale: Option<PerAxis>,
}

fn one_or_more<'de, D: Deserializer<'de>>(from: D) -> std::result::Result<Vec<AxisName>, D::Error> {
    #[derive(serde::Deserialize)]
    #[serde(untagged, expecting = "expected an axis, such as \"y\", or a list of them")]
    enum Axes {
        One(AxisName),
        More(Vec<AxisName>),
    }
    Ok(match Axes::deserialize(from)? {
        Axes::One(axis) => vec![axis],
        Axes::More(axes) => axes,
    })
}

/// Multiplies and then adds, component by component.
#[derive(Clone, Debug)]
pub(super) struct Affine {
    pub(super) factors: Vec<f64>,
    pub(super) offsets: Vec<f64>,
}

impl Affine {
    pub(super) fn apply(&self, rows: &mut [f64]) {
        if self.factors.iter().all(|&f| f == 1.0) && self.offsets.iter().all(|&o| o == 0.0) {
            return;
        }
        for row in rows.chunks_exact_mut(self.factors.len()) {
            for ((x, factor), offset) in row.iter_mut().zip(&self.factors).zip(&self.offsets) {
                *x = *x * factor + offset;
            }
        }
    }

    /// The size of the factors, if they all have the same.
    pub(super) fn uniform_scale(&self) -> Option<f64> {
        let first = self.factors.first()?.abs();
        self.factors.iter().all(|factor| factor.abs() == first).then_some(first)
    }

    /// Maps a velocity's product with a vector to its `component` `along` a unit one. Returns the factor
    /// of its error.
    pub(super) fn apply_along(&self, component: &mut f64, along: &mut [f64]) -> f64 {
        along.iter_mut().zip(&self.factors).for_each(|(part, factor)| *part /= factor);
        let factor = linalg::norm(along).recip();
        *component = factor * (*component + linalg::dot(along, &self.offsets));
        along.iter_mut().for_each(|part| *part *= factor);
        factor
    }

    pub(super) fn rms_scale(&self) -> f64 {
        let norm = linalg::norm(&self.factors);
        self.uniform_scale().unwrap_or(norm / (self.factors.len() as f64).sqrt())
    }
}

fn spread(key: &str, numbers: &Option<PerAxis>, default: f64, count: usize) -> Result<Vec<f64>> {
    let numbers = match numbers.as_ref().map_or(&[default][..], |numbers| &numbers.0) {
        &[one] => vec![one; count],
        each if each.len() == count => each.to_vec(),
        each => {
            let found = each.len();
            return Err(Error::input(format!(
                "`{key}` has {found} numbers, but needs 1 or {count}"
            )));
        }
    };
    if !numbers.iter().all(|x| x.is_finite()) {
        return Err(Error::input(format!("`{key}` must be finite")));
    }
    if default != 0.0 && numbers.contains(&0.0) {
        return Err(Error::input(format!("`{key}` must not be zero")));
    }
    Ok(numbers)
}

impl Transform {
    /// Forgets the keys that are for other quantities.
    pub(crate) fn keep_only(&mut self, quantity: Quantity) {
        match quantity {
            Quantity::Velocity | Quantity::Component => self.value_scale = None,
            Quantity::Vorticity | Quantity::Divergence | Quantity::Pressure => {
                (self.velocity_scale, self.velocity_shift) = (None, None);
            }
        }
    }

    fn mirror(&self, dimension: usize) -> Result<Vec<f64>> {
        if let Some(AxisName(axis)) = self.flip.iter().find(|axis| axis.0 >= dimension) {
            let name = Role::Position(*axis).key(dimension);
            return Err(Error::input(format!(
                "`flip` names {name}, but there are only {dimension} axes"
            )));
        }
        Ok((0..dimension)
            .map(|q| if self.flip.contains(&AxisName(q)) { -1.0 } else { 1.0 })
            .collect())
    }

    pub(super) fn of_positions(&self, dimension: usize) -> Result<Affine> {
        let scale = spread("scale", &self.scale, 1.0, dimension)?;
        let factors = scale.iter().zip(self.mirror(dimension)?).map(|(s, sign)| s * sign).collect();
        Ok(Affine { factors, offsets: spread("shift", &self.shift, 0.0, dimension)? })
    }

    /// Whether the user has seen to the unit of speed.
    pub(super) fn scales_values(&self) -> bool {
        self.velocity_scale.is_some() || self.value_scale.is_some()
    }

    /// The factor of the component across a plane is that of the others. It has their sign if one
    /// number gives that.
    pub(super) fn sign_across(&self) -> f64 {
        self.velocity_scale.as_ref().and_then(PerAxis::single).map_or(1.0, f64::signum)
    }

    /// The velocities of tracks follow the scale of their positions.
    pub(super) fn of_track_velocities(&self, dimension: usize) -> Result<Affine> {
        let mut affine = self.of_values(Quantity::Velocity, dimension)?;
        let scale = spread("scale", &self.scale, 1.0, dimension)?;
        affine.factors.iter_mut().zip(scale).for_each(|(factor, scale)| *factor *= scale);
        Ok(affine)
    }

    /// Each is a product of two velocities.
    pub(super) fn of_stresses(&self, dimension: usize) -> Result<Affine> {
        let (all, velocity) =
            (Stress::all(dimension), self.of_values(Quantity::Velocity, dimension)?);
        let mut factors = spread("stress_scale", &self.stress_scale, 1.0, all.len())?;
        for (factor, stress) in factors.iter_mut().zip(all) {
            *factor *= stress.axes.iter().map(|&q| velocity.factors[q]).product::<f64>();
        }
        Ok(Affine { factors, offsets: vec![0.0; all.len()] })
    }

    /// For components, it is that of the whole velocity, and either scale serves.
    pub(super) fn of_values(&self, quantity: Quantity, dimension: usize) -> Result<Affine> {
        if quantity == Quantity::Component {
            let mut own = self.clone();
            own.velocity_scale = own.velocity_scale.or_else(|| own.value_scale.take());
            return own.of_values(Quantity::Velocity, dimension);
        }
        let (mirror, width) = (self.mirror(dimension)?, quantity.components(dimension)?);
        let signs = quantity.functionals(dimension).into_iter().map(|part| part.parity(&mirror));
        let has_velocity_keys = self.velocity_scale.is_some() || self.velocity_shift.is_some();
        let scale = match quantity == Quantity::Velocity {
            true if self.value_scale.is_none() => {
                spread("velocity_scale", &self.velocity_scale, 1.0, width)?
            }
            false if !has_velocity_keys => spread("value_scale", &self.value_scale, 1.0, width)?,
            _ => {
                return Err(Error::input(format!(
                    "`velocity_scale` and `velocity_shift` are for velocities, and `value_scale` \
                     for other quantities; these samples are of {}",
                    quantity.name()
                )));
            }
        };
        let factors = scale.iter().zip(signs).map(|(scale, sign)| scale * sign).collect();
        Ok(Affine { factors, offsets: spread("velocity_shift", &self.velocity_shift, 0.0, width)? })
    }
}

impl FromStr for AxisName {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.trim().to_lowercase().parse() {
            Ok(Role::Position(axis)) => Ok(Self(axis)),
            _ => Err(Error::input("expected an axis: x, y, z, or x1, x2, …")),
        }
    }
}

impl TryFrom<String> for AxisName {
    type Error = Error;

    fn try_from(name: String) -> Result<Self> {
        name.parse()
    }
}

impl PerAxis {
    pub(crate) fn single(&self) -> Option<f64> {
        (self.0.len() == 1).then(|| self.0[0])
    }

    /// The single number; else NaN, which the check of the option refuses by its name.
    pub(crate) fn or_nan(self) -> f64 {
        self.single().unwrap_or(f64::NAN)
    }

    fn new(numbers: Vec<f64>) -> Result<Self> {
        let is_finite = numbers.iter().all(|x| x.is_finite());
        is_finite.then_some(Self(numbers)).ok_or_else(|| Error::input("the number must be finite"))
    }
}

fn estimate(text: &str) -> Result<f64> {
    text.trim().parse().or_else(|_| Ok(Expression::parse(text)?.estimate()))
}

impl FromStr for PerAxis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(text.split(',').map(estimate).collect::<Result<_>>()?)
    }
}

impl<'de> Deserialize<'de> for PerAxis {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(Numbers)
    }
}

struct Numbers;

impl<'de> Visitor<'de> for Numbers {
    type Value = PerAxis;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a number, or a list with one for each axis")
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> std::result::Result<PerAxis, E> {
        PerAxis::new(vec![number]).map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> std::result::Result<PerAxis, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> std::result::Result<PerAxis, E> {
        self.visit_f64(number as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<PerAxis, E> {
        self.visit_f64(estimate(text).map_err(E::custom)?)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<PerAxis, A::Error> {
        let mut numbers = Vec::new();
        while let Some(PerAxis(next)) = list.next_element()? {
            numbers.extend(next);
        }
        Ok(PerAxis(numbers))
    }
}
