//! The Reynolds stresses as splines. Each component is a scalar field with a prior and a noise of its
//! own, and vanishes on the no-slip walls.

use crate::Result;
use crate::functional::Stress;
use crate::linalg;
use crate::samples::Samples;
use crate::spline::binning::{WindowSamples, collect_by_source};
use crate::spline::plan::Plan;
use crate::spline::scalar::{Expected, Setting, with_numbers};
use crate::spline::space::Expansion;

/// Of the speed squared.
const LEAST_SIZE: f64 = 1e-9;

pub(crate) struct StressSamples {
    /// Velocities with stresses.
    pub(super) sources: Vec<Samples>,
    /// Of each component, as a multiple of their sigma.
    pub(super) least_noises: [f64; 6],
}

/// Whether the variances are mostly negative, as they are if the stresses are −⟨u′ᵢu′ⱼ⟩.
pub(super) fn are_negated(samples: &Samples) -> bool {
    let variances = samples.stresses.iter().zip(Stress::all(samples.dimension).iter().cycle());
    let variances = variances.filter(|(value, stress)| stress.is_normal() && !value.is_nan());
    let (sum, size) = variances.fold((0.0, 0.0), |(sum, size), (x, _)| (sum + x, size + x.abs()));
    sum < -size / 2.0
}

impl StressSamples {
    /// Those that stand beside the velocities.
    pub(crate) fn beside(samples: &WindowSamples) -> Result<Self> {
        let with_stresses =
            |batch: &Samples| batch.stresses().map_or_else(Samples::default, |_| batch.clone());
        let mut sources = collect_by_source(samples.scan, &with_stresses)?;
        for source in sources.iter_mut().filter(|source| are_negated(source)) {
            source.stresses.iter_mut().for_each(|stress| *stress = -*stress);
        }
        Ok(Self { sources, least_noises: [0.0; 6] })
    }

    /// One for each component that has samples, in scaled units.
    pub(crate) fn fit(&self, setting: Setting) -> Result<Vec<Expansion>> {
        let setting = Setting { plan: Plan { is_rough: true, ..setting.plan }, ..setting };
        let all = Stress::all(setting.walls.scaling.dimension);
        let fit = |place: usize| {
            let unit = setting.walls.scaling.unit_of(all[place].field.unit);
            let own = self.sources.iter().map(|own| with_numbers(own, |i| own.stress(i)[place]));
            let own = Vec::from_iter(own.filter(|samples| !samples.is_empty()));
            let expected = Expected {
                least_size: LEAST_SIZE * unit,
                least_noise: self.least_noises[place],
                confidence: 0.0,
            };
            let fit = || setting.fit(all[place].field, &own, expected);
            (!own.is_empty()).then(|| Ok(fit()?.into_expansion(unit)))
        };
        linalg::in_pieces(all.len(), 1, |piece| fit(piece.start)).into_iter().flatten().collect()
    }
}
