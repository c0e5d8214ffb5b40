//! Lets ∂u/∂t + u·∇u + ∇p − ν∇²u = 0 into the fit, as observations of zero.
//!
//! Gauss–Newton steps linearise it about the field so far, while its weight climbs a ladder. The rung
//! that predicts left-out samples best is kept, so a flow that breaks the equation stays low on it.

use std::sync::Arc;

use super::collocation::{self, Corners, Point};
use super::growth::Limits;
use super::posterior::{Equations, Posterior};
use super::prior::Guess;
use crate::Result;
use crate::linalg::{dot, norm};
use crate::spline::solve::Observation;
use crate::spline::space::{Layer, Role, Row, Space};
use crate::spline::{knob, trace};

/// In the frame's units.
pub(crate) struct Momentum {
    /// None if it is to be found.
    pub(crate) viscosity: Option<f64>,
    /// The frame's unit of time over the window's length; none if the flow is steady.
    pub(crate) pace: Option<f64>,
}

/// How well a field obeys the equation.
#[derive(Clone, Copy)]
pub(crate) struct Balance {
    pub(crate) viscosity: f64,
    /// Its standard deviation.
    pub(crate) doubt: f64,
    /// The typical residual, over the typical size of the terms.
    pub(crate) imbalance: f64,
    /// By what factor a stricter equation raised the cross-validated error, if it did.
    pub(crate) strain: f64,
    pub(crate) has_converged: bool,
}

/// The field and the equation's terms at one point.
#[derive(Default)]
struct State {
    velocity: [f64; 3],
    gradient: [[f64; 3]; 3],
    laplacian: [f64; 3],
    rate: [f64; 3],
    pressure_gradient: [f64; 3],
}

impl Momentum {
    /// Takes a posterior that fits the `samples` alone to one that has a pressure too.
    pub(crate) fn fit(
        &self,
        posterior: &mut Posterior,
        samples: &[Observation],
        limits: Limits,
    ) -> Result<(Equations, Balance)> {
        let (walls, finest) = (posterior.space.walls.clone(), posterior.space.finest());
        let corners = Corners::new(
            &walls.region,
            knob("CORNER", 1.0) * finest.spacing().max(1.0 / 64.0) * walls.frame.unit,
        );
        let points = collocation::points(&posterior.space, &corners);
        let states = self.states(posterior, &points);
        let mut viscosity = self.viscosity.unwrap_or(0.0);
        // The terms of a uniform flow vanish, and set no scale.
        let size = typical(&points, states.iter().map(|state| state.size(viscosity)))
            .max(knob("FLOOR", 0.3));
        self.add_unknowns(posterior, size);
        let mut best: Option<(f64, Posterior, Equations, Balance)> = None;
        let (mut least_error, mut strain) = (f64::INFINITY, 1.0);
        for rung in 0..knob("RUNGS", 6.0) as i32 {
            let weight = knob("W0", 300.0) * knob("WSTEP", 10.0).powi(rung) / (size * size);
            let points = collocation::points(&posterior.space, &corners);
            let (mut states, mut steps) = (self.states(posterior, &points), 0);
            let (equations, change) = loop {
                let mut observations = self.observations(
                    &posterior.space,
                    &points,
                    &states,
                    viscosity,
                    weight,
                    rung + steps > 0,
                );
                observations.extend_from_slice(samples);
                let equations = Equations::new(&posterior.space, observations);
                posterior.solve(&equations)?;
                viscosity = self.viscosity_in(posterior).0;
                let before = std::mem::replace(&mut states, self.states(posterior, &points));
                let changes = states
                    .iter()
                    .zip(&before)
                    .map(|(a, b)| norm(&[0, 1, 2].map(|q| a.velocity[q] - b.velocity[q])));
                let change = rms(&points, changes);
                steps += 1;
                if steps >= knob("MOSTSTEPS", 4.0) as i32
                    || (steps >= knob("LEASTSTEPS", 1.0) as i32 && change < knob("CHANGE", 0.01))
                {
                    break (equations, change);
                }
            };
            let checks = posterior.checks(&equations);
            let error = (checks.iter().map(|check| check.unseen_error()).sum::<f64>()
                / checks.len() as f64)
                .sqrt();
            let imbalance =
                typical(&points, states.iter().map(|state| norm(&state.residual(viscosity))))
                    / size;
            let balance = Balance {
                viscosity,
                doubt: self.viscosity_in(posterior).1,
                imbalance,
                strain: 1.0,
                has_converged: change < 0.05,
            };
            trace(|| {
                format!(
                    "RUNG {rung} steps {steps} change {change:.4} cv {error:.4} noise {:.4} imbalance {imbalance:.4} size {size:.2} nu {viscosity:.3e} +- {:.1e} unknowns {} cost {:.1e}",
                    posterior.noise(0),
                    balance.doubt,
                    posterior.space.unknowns,
                    equations.cost().unwrap_or(0.0)
                )
            });
            // The error scatters, and the stricter of two equal fits has the better pressure.
            let slack = 1.0 + knob("SLACK", 0.8) / (checks.len() as f64).sqrt();
            strain = error / least_error;
            least_error = least_error.min(error);
            if strain > slack.powi(knob("GIVEUP", 4.0) as i32) {
                break;
            }
            let kept = posterior.clone();

            if rung >= knob("GROWFROM", 1.0) as i32
                && rung + 1 < knob("RUNGS", 6.0) as i32
                && equations.cost() < Some(knob("AFFORD", 3e9))
            {
                posterior.grow(
                    &equations,
                    Limits {
                        unknowns: limits
                            .unknowns
                            .min((posterior.space.unknowns as f64 * knob("PGROW", 1.4)) as usize),
                        ..limits
                    },
                )?;
            }
            if best.is_none() || strain < slack {
                best = Some((error, kept, equations, balance));
            }
        }
        let (_, kept, equations, balance) = best.expect("the first rung is always kept");
        *posterior = kept;
        Ok((equations, Balance { strain, ..balance }))
    }

    fn add_unknowns(&self, posterior: &mut Posterior, size: f64) {
        let flows =
            posterior.space.lattices.iter().filter(|lattice| lattice.layer.role == Role::Flow);
        let flows: Vec<(Layer, Vec<usize>)> =
            flows.map(|l| (l.layer, l.sites_in_use().collect())).collect();
        for (layer, sites) in flows {
            // Broad at first, as if each layer alone had to balance the terms.
            let guess = 2.0 * (size * layer.spacing()).ln() + knob("PGUESS", 3.0);
            posterior.extend(Layer { role: Role::Pressure, ..layer }, &sites, Guess::Level(guess));
        }
        if self.viscosity.is_none() {
            posterior.add_layer(VISCOSITY, Guess::Level(0.0));
        }
    }

    /// With its standard deviation.
    fn viscosity_in(&self, posterior: &Posterior) -> (f64, f64) {
        let found =
            posterior.space.find(VISCOSITY).map(|index| posterior.space.lattices[index].slots[0]);
        let (mean, doubt) = found.map_or((0.0, 0.0), |slot| posterior.belief(slot as usize));
        (self.viscosity.unwrap_or(mean.max(0.0)), doubt)
    }

    fn states(&self, posterior: &Posterior, points: &[Point]) -> Vec<State> {
        let (space, d) = (&posterior.space, posterior.space.dimension());
        let of_component = |i: usize| {
            let rate = self.pace.map_or(space.row(), |pace| space.row().with_rate(pace, i));
            let own = [
                space.row().with(1.0, i, &[]),
                space.row().with_laplacian(1.0, i),
                rate,
                space.row().with_pressure(Some(i)),
            ];
            own.into_iter().chain((0..d).map(move |j| space.row().with(1.0, i, &[j])))
        };
        let rows: Vec<Row> = (0..d).flat_map(of_component).collect();
        let values = space.values(&posterior.mean(), &rows, points.len(), &|i| {
            (points[i].position, points[i].time)
        });
        let state = |values: &[f64]| {
            let mut state = State::default();
            for (i, own) in values.chunks(4 + d).enumerate() {
                (state.velocity[i], state.laplacian[i]) = (own[0], own[1]);
                (state.rate[i], state.pressure_gradient[i]) = (own[2], own[3]);
                state.gradient[i][..d].copy_from_slice(&own[4..]);
            }
            state
        };
        values.chunks(rows.len()).map(state).collect()
    }

    /// The residual is singular at a re-entrant corner, so once there is a pressure, large ones count
    /// for less.
    fn observations(
        &self,
        space: &Space,
        points: &[Point],
        states: &[State],
        viscosity: f64,
        weight: f64,
        has_pressure: bool,
    ) -> Vec<Observation> {
        let residuals: Vec<f64> =
            states.iter().map(|state| norm(&state.residual(viscosity))).collect();
        let usual = knob("CAUCHY", 3.0) * typical(points, residuals.iter().copied());
        let unknown_share = f64::from(self.viscosity.is_none());
        let observe = |(((point, state), residual), line): (((&Point, &State), &f64), u64)| {
            let row = |i: usize| {
                let row = space.row().with_pressure(Some(i)).with_laplacian(-viscosity, i);
                let row = (0..space.dimension()).fold(row, |row, j| {
                    row.with(state.velocity[j], i, &[j]).with(state.gradient[i][j], j, &[])
                });
                let row = row.with_viscosity(-unknown_share * state.laplacian[i]);
                self.pace.into_iter().fold(row, |row, pace| row.with_rate(pace, i))
            };
            let excess = if has_pressure && usual > 0.0 { residual / usual } else { 0.0 };
            let advection = state.advection();
            Observation {
                position: point.position,
                time: point.time,
                rows: (0..space.dimension()).map(row).collect::<Arc<[Row]>>(),
                values: [0, 1, 2]
                    .map(|i| advection[i] - unknown_share * viscosity * state.laplacian[i]),
                root_weight: (weight * point.share * point.trust
                    / (1.0 + excess * excess).powf(knob("HUBER", 0.0)))
                .sqrt(),
                source: None,
                line,
            }
        };
        points.iter().zip(states).zip(&residuals).zip(0..).map(observe).collect()
    }
}

const VISCOSITY: Layer = Layer { role: Role::Viscosity, level: 0, time_level: 0 };

impl State {
    fn advection(&self) -> [f64; 3] {
        self.gradient.map(|row| dot(&row, &self.velocity))
    }

    fn residual(&self, viscosity: f64) -> [f64; 3] {
        let advection = self.advection();
        [0, 1, 2].map(|i| {
            self.rate[i] + advection[i] + self.pressure_gradient[i] - viscosity * self.laplacian[i]
        })
    }

    fn size(&self, viscosity: f64) -> f64 {
        norm(&self.rate) + norm(&self.advection()) + viscosity * norm(&self.laplacian)
    }
}

/// The median over the fluid.
fn typical(points: &[Point], values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<(f64, f64)> = values.zip(points.iter().map(|point| point.share)).collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut below = 0.0;
    let is_past = |(_, share): &(f64, f64)| {
        below += share;
        below >= 0.5
    };
    values.into_iter().find(is_past).map_or(0.0, |(value, _)| value)
}

fn rms(points: &[Point], values: impl Iterator<Item = f64>) -> f64 {
    values.zip(points).map(|(value, point)| point.share * value * value).sum::<f64>().sqrt()
}
