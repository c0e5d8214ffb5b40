//! The exact module of tangent fields: the logarithmic vector fields of an arrangement of
//! hyperplanes and curved surfaces (Saito, 1980; Orlik and Terao, 1992).
//!
//! T is the module of polynomial fields ξ with ∇hᵢ·ξ divisible by hᵢ for every slip wall hᵢ = 0,
//! times the product of the no-slip walls. Polynomials are kept homogeneous with one more variable
//! x₀, stored last, so that the part of degree k is T_k, the fields of degree at most k.

mod arrangement;
mod certificate;
mod characteristic;
mod closed_form;
mod conditions;
mod constrained;
mod constraint;
mod cross_check;
mod factored;
mod generating_set;
mod generator;
mod hypersurfaces;
mod jacobian;
mod lift;
mod listing;
mod module;
mod saito;
mod squarefree;
#[cfg(test)]
mod tests;

pub use arrangement::Arrangement;
pub use constraint::Constraint;
pub(crate) use cross_check::cross_check;
pub(crate) use factored::FactoredField;
pub(crate) use generator::Generator;
pub(crate) use hypersurfaces::Hypersurfaces;
pub use listing::{Dimensions, Generators};
pub(crate) use module::TangentModule;
