//! ∂u/∂t + u·∇u + ∇p − ν∇²u = 0, linearised about a field, as observations.

use std::sync::Arc;

use super::collocation::Point;
use crate::linalg::{dot, norm};
use crate::spline::solve::Observation;
use crate::spline::space::{Row, Space};

/// In the frame's units.
pub(crate) struct Momentum {
    /// None if it is to be found.
    pub(crate) viscosity: Option<f64>,
    /// The frame's unit of time over the window's length; none if the flow is steady.
    pub(crate) pace: Option<f64>,
}

/// The field and the equation's terms at one point.
#[derive(Default)]
pub(super) struct State {
    pub(super) velocity: [f64; 3],
    gradient: [[f64; 3]; 3],
    pub(super) laplacian: [f64; 3],
    rate: [f64; 3],
    pressure_gradient: [f64; 3],
}

impl Momentum {
    pub(super) fn states(
        &self,
        space: &Space,
        coefficients: &[f64],
        points: &[Point],
    ) -> Vec<State> {
        let d = space.dimension();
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
        let values = space
            .values(coefficients, &rows, points.len(), &|i| (points[i].position, points[i].time));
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

    /// Their weighted squares sum to `weight` times the mean squared residual.
    pub(super) fn observations(
        &self,
        space: &Space,
        points: &[Point],
        states: &[State],
        viscosity: f64,
        weight: f64,
    ) -> Vec<Observation> {
        let is_unknown = f64::from(self.viscosity.is_none());
        let observe = |((point, state), line): ((&Point, &State), u64)| {
            let row = |i: usize| {
                let row = space.row().with_pressure(Some(i)).with_laplacian(-viscosity, i);
                let row = (0..space.dimension()).fold(row, |row, j| {
                    row.with(state.velocity[j], i, &[j]).with(state.gradient[i][j], j, &[])
                });
                let row = row.with_viscosity(-is_unknown * state.laplacian[i]);
                self.pace.into_iter().fold(row, |row, pace| row.with_rate(pace, i))
            };
            let advection = state.advection();
            Observation {
                position: point.position,
                time: point.time,
                rows: (0..space.dimension()).map(row).collect::<Arc<[Row]>>(),
                values: [0, 1, 2]
                    .map(|i| advection[i] - is_unknown * viscosity * state.laplacian[i]),
                root_weight: (weight * point.share * point.trust).sqrt(),
                source: None,
                line,
            }
        };
        points.iter().zip(states).zip(0..).map(observe).collect()
    }
}

impl State {
    fn advection(&self) -> [f64; 3] {
        self.gradient.map(|row| dot(&row, &self.velocity))
    }

    pub(super) fn residual(&self, viscosity: f64) -> f64 {
        let advection = self.advection();
        norm(&[0, 1, 2].map(|i| {
            self.rate[i] + advection[i] + self.pressure_gradient[i] - viscosity * self.laplacian[i]
        }))
    }

    /// The size of the terms of acceleration.
    pub(super) fn inertia(&self) -> f64 {
        norm(&self.rate) + norm(&self.advection())
    }
}
