//! An observation operator: some linear functionals at one point, as weights for the Taylor
//! coefficients of the weighted splines there. All is in scaled units.

use serde::{Deserialize, Serialize};

use crate::functional::{Functional, Variable};
use crate::jet::rank;

/// How the splines' sum becomes the velocity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Form {
    /// It is the velocity.
    Plain,
    /// It is a stream function or a vector potential, so the velocity has no divergence.
    Curl,
}

impl Form {
    /// Of the splines of the velocity.
    pub(crate) fn components(self, dimension: usize) -> usize {
        if self == Self::Curl && dimension == 2 { 1 } else { dimension }
    }

    pub(super) fn components_of(self, variable: Variable, dimension: usize) -> usize {
        if variable == Variable::Velocity { self.components(dimension) } else { 1 }
    }
}

/// For the Taylor coefficients of one component, up to the third derivatives in space.
pub(super) type Weights = [f64; 20];

#[derive(Clone)]
pub(crate) struct Operator {
    dimension: usize,
    form: Form,
    rows: usize,
    pub(super) blocks: Vec<Block>,
}

/// The part of all rows that acts on one field, or on its derivative in time.
#[derive(Clone)]
pub(super) struct Block {
    pub(super) variable: Variable,
    /// The window's length is the unit of that derivative.
    pub(super) in_time: bool,
    pub(super) over_radius: i32,
    /// Of the highest derivative of the splines.
    pub(super) order: usize,
    components: usize,
    /// Row after row, for each component of the splines.
    weights: Vec<Weights>,
}

impl Operator {
    /// With rows that measure nothing yet.
    pub(super) fn zero(dimension: usize, form: Form, rows: usize) -> Self {
        Self { dimension, form, rows, blocks: Vec::new() }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// Adds a multiple of a functional to a row.
    pub(crate) fn add(&mut self, row: usize, factor: f64, functional: &Functional) {
        let (dimension, form) = (self.dimension, self.form);
        for term in functional.terms() {
            let (factor, own) = (factor * term.factor, term.component);
            let (next, last) = ((own + 1) % 3, (own + 2) % 3);
            let is_curl = term.variable == Variable::Velocity && form == Form::Curl;
            // Each is a weight, a component of the splines, and an axis of one more derivative.
            let parts: &[(f64, usize, Option<usize>)] = match (is_curl, dimension) {
                (false, _) => &[(factor, own, None)],
                (true, 2) => &[(if own == 0 { factor } else { -factor }, 0, Some(1 - own))],
                (true, _) => &[(factor, last, Some(next)), (-factor, next, Some(last))],
            };
            let block = self.block_of(term.variable, term.in_time, term.over_radius);
            block.order = block.order.max(term.axes.len() + usize::from(is_curl));
            for &(mut weight, component, extra) in parts {
                let mut powers = [0; 3];
                for &axis in term.axes.iter().chain(&extra) {
                    powers[axis] += 1;
                    // A Taylor coefficient is the derivative over the factorials.
                    weight *= powers[axis] as f64;
                }
                block.weights[row * block.components + component][rank(dimension, powers)] +=
                    weight;
            }
        }
    }

    /// Without what it measures of a field.
    pub(crate) fn without(&self, variable: Variable) -> Self {
        let blocks = self.blocks.iter().filter(|block| block.variable != variable);
        Self { blocks: blocks.cloned().collect(), ..*self }
    }

    /// Moves it by a share of the way to another that has the same blocks.
    pub(crate) fn blend(&mut self, other: &Self, share: f64) {
        let own = self.blocks.iter_mut().flat_map(|block| block.weights.as_flattened_mut());
        let others = other.blocks.iter().flat_map(|block| block.weights.as_flattened());
        own.zip(others).for_each(|(own, other)| *own += share * (other - *own));
    }

    pub(super) fn block_of(
        &mut self,
        variable: Variable,
        in_time: bool,
        over_radius: i32,
    ) -> &mut Block {
        let key = (variable, in_time, over_radius);
        let known = self.blocks.iter().position(|b| (b.variable, b.in_time, b.over_radius) == key);
        let index = known.unwrap_or_else(|| {
            let components = self.form.components_of(variable, self.dimension);
            let weights = vec![Weights::default(); self.rows * components];
            self.blocks.push(Block {
                variable,
                in_time,
                over_radius,
                order: 0,
                components,
                weights,
            });
            self.blocks.len() - 1
        });
        &mut self.blocks[index]
    }
}

impl Block {
    /// Each with the weights for every component of the splines.
    pub(super) fn rows(&self) -> impl Iterator<Item = &[Weights]> {
        self.weights.chunks_exact(self.components)
    }

    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [Weights]> {
        self.weights.chunks_exact_mut(self.components)
    }
}
