//! What a column can hold.

use crate::samples::Quantity;

/// What a group of columns holds together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Group {
    Position,
    Measured(Quantity),
    /// A vector such as `UMean`, taken for the velocity if there is no other.
    LikeVelocity,
    /// The direction of a single component.
    Along,
    Sigma,
}

/// Which values of a flag mark a valid row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValidIf {
    Positive,
    Zero,
    NotZero,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    /// Counted from 0.
    Lettered(usize),
    /// As written: from 0 or from 1.
    Numbered(usize),
    /// A scalar has none.
    None,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Meaning {
    /// `family` is what the names of one vector's components share.
    Member {
        group: Group,
        family: String,
        axis: Axis,
    },
    Flag(ValidIf),
    /// A flag in Dantec's files, and anything in others.
    Status,
    /// Looks like a flag, but does not say which of its values are valid.
    UnclearFlag,
    /// An estimate of sigma, which its writer may leave out or round to zero.
    Uncertainty,
    /// Of several columns of times, the one with the highest confidence counts.
    Time(Confidence),
    Frame,
    Id(Confidence),
    #[default]
    Unknown,
}

/// How surely a name has its meaning: `T` may be a temperature, and `id` may number the rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Confidence {
    Doubtful,
    Likely,
    Sure,
}
