//! The normal equations of some observations, and the choice of their solver.

use crate::spline::solve::{Fronts, Observation, System};
use crate::spline::space::{BLANKS, Space};
use crate::{Error, Result, memory, progress};

/// When to factorise, in multiplications. Conjugate gradients are less exact, so they must be
/// clearly cheaper.
struct Choice {
    always: f64,
    /// As a multiple of one product of the rows with a number, in the plane and in space.
    by_product: [f64; 2],
    /// With more unknowns than these, in the plane and on more axes, the cost is not even counted.
    most_unknowns: [usize; 2],
}

const CHOICE: Choice =
    Choice { always: 5e9, by_product: [2000.0, 700.0], most_unknowns: [300_000, 30_000] };

/// Fails if a solution would not fit in memory, beside the bytes of any `factor`.
pub(crate) fn check_memory(
    unknowns: usize,
    observations: usize,
    layers: usize,
    factor: f64,
) -> Result<()> {
    /// In bytes: the lanes of the solver's vectors, and an observation and each of its stencils.
    const SIZES: [usize; 3] = [1100, 130, 150];
    let bytes =
        (SIZES[0] * unknowns + observations * (SIZES[1] + SIZES[2] * layers)) as f64 + factor;
    let [needed, present] = [bytes, *memory::AVAILABLE].map(|bytes| bytes / 1e9);
    if needed <= present {
        return Ok(());
    }
    Err(Error::input(format!(
        "splines with {unknowns} unknowns for {observations} samples need about {needed:.1} GB of \
         memory, and there are {present:.1} GB: set a larger `spacing`"
    )))
}

pub(crate) struct NormalEquations {
    pub(super) system: System,
    /// None for conjugate gradients.
    pub(super) fronts: Option<Fronts>,
    /// Whether some rows are a differential equation's. They are too stiff to iterate on.
    pub(super) has_equation: bool,
}

impl NormalEquations {
    pub(crate) fn new(space: &Space, observations: Vec<Observation>) -> Result<Self> {
        let unknowns = space.unknowns - BLANKS;
        let layers = space.lattices.iter().filter(|own| own.layer.has_splines()).count();
        progress::detail(format!("{unknowns} unknowns"));
        check_memory(unknowns, observations.len(), layers, 0.0)?;
        let has_equation = observations.iter().any(|observation| observation.source.is_none());
        let (system, is_flat) = (System::new(space, observations), space.axes() == 2);
        let is_small = space.unknowns < CHOICE.most_unknowns[usize::from(!is_flat)];
        let affordable =
            CHOICE.always + CHOICE.by_product[space.dimension() - 2] * system.work(&space.lattices);
        let fronts = (has_equation || is_small)
            .then(|| Fronts::new(space, &system))
            .filter(|fronts| has_equation || is_flat || fronts.multiplications < affordable);
        if let Some(fronts) = &fronts {
            check_memory(unknowns, system.observations().len(), layers, fronts.bytes())?;
        }
        Ok(Self { system, fronts, has_equation })
    }

    pub(crate) fn observations(&self) -> &[Observation] {
        self.system.observations()
    }

    /// The multiplications of a factorisation, if one is made.
    pub(crate) fn cost(&self) -> Option<f64> {
        self.fronts.as_ref().map(|fronts| fronts.multiplications)
    }
}
