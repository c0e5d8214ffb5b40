//! Dense kernels, all from faer, which picks vector instructions at run time.
//!
//! They are wrapped so that faer's generic code is compiled once, and so that one rule decides on
//! threads: work that is small, or already on a rayon worker, stays on its thread. The second half
//! also makes it safe to compute while holding a lock that other workers wait for.

use std::ops::Range;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::{cholesky::llt, evd, matmul, qr, svd, triangular_inverse, triangular_solve};
use faer::{Accum, Par};
use rayon::prelude::*;

use crate::{Error, Result};

pub(crate) type Matrix = faer::Mat<f64>;
pub(crate) type View<'a> = faer::MatRef<'a, f64>;
pub(crate) type ViewMut<'a> = faer::MatMut<'a, f64>;

fn on_worker() -> bool {
    rayon::current_thread_index().is_some()
}

fn threads(rows: usize, columns: usize, depth: usize) -> Par {
    const WORTH_SHARING: f64 = 4e6;
    let small = (rows as f64 * columns as f64 * depth as f64) < WORTH_SHARING;
    if small || on_worker() { Par::Seq } else { Par::rayon(0) }
}

/// Applies `work` to `0..len` in pieces of at most `piece`, in parallel, keeping their order.
pub(crate) fn in_pieces<T: Send>(
    len: usize,
    piece: usize,
    work: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<T> {
    let pieces = len.div_ceil(piece);
    let one = |i: usize| work(i * piece..len.min((i + 1) * piece));
    if pieces < 2 || on_worker() {
        (0..pieces).map(one).collect()
    } else {
        (0..pieces).into_par_iter().map(one).collect()
    }
}

/// Applies `work`, which handles matrices of about this size, to each item. Small matrices get a
/// thread each; large ones take turns, and share the threads inside the kernels.
pub(crate) fn side_by_side<I: Sync, T: Send>(
    items: &[I],
    size: usize,
    work: impl Fn(&I) -> T + Sync,
) -> Vec<T> {
    const LARGE: usize = 1000;
    if size >= LARGE {
        return items.iter().map(work).collect();
    }
    in_pieces(items.len(), 1, |piece| work(&items[piece.start]))
}

pub(crate) fn column(values: &[f64]) -> View<'_> {
    View::from_column_major_slice(values, values.len(), 1)
}

/// Numbers stored a row after a row, as a matrix.
pub(crate) fn rows(values: &[f64], width: usize) -> View<'_> {
    View::from_row_major_slice(values, values.len() / width, width)
}

pub(crate) fn row_major(matrix: View) -> Vec<f64> {
    (0..matrix.nrows()).flat_map(|i| (0..matrix.ncols()).map(move |j| matrix[(i, j)])).collect()
}

/// Matrices of one width, one below the other.
pub(crate) fn stack(parts: &[View]) -> Matrix {
    let width = parts.first().map_or(0, View::ncols);
    let mut whole = Matrix::zeros(parts.iter().map(View::nrows).sum(), width);
    let mut top = 0;
    for part in parts {
        whole.subrows_mut(top, part.nrows()).copy_from(part);
        top += part.nrows();
    }
    whole
}

pub(crate) fn stack_owned(parts: &[Matrix]) -> Matrix {
    stack(&parts.iter().map(Matrix::as_ref).collect::<Vec<_>>())
}

/// Matrices of one height, side by side.
pub(crate) fn join(parts: &[Matrix]) -> Matrix {
    stack(&parts.iter().map(Matrix::transpose).collect::<Vec<_>>()).transpose().to_owned()
}

pub(crate) fn scale_rows(matrix: &mut Matrix, factors: &[f64]) {
    for j in 0..matrix.ncols() {
        matrix.col_as_slice_mut(j).iter_mut().zip(factors).for_each(|(x, f)| *x *= f);
    }
}

pub(crate) fn scale_columns(matrix: &mut Matrix, factor: impl Fn(usize) -> f64) {
    for j in 0..matrix.ncols() {
        let factor = factor(j);
        matrix.col_as_slice_mut(j).iter_mut().for_each(|x| *x *= factor);
    }
}

/// sum += factor · term
pub(crate) fn add_scaled(sum: ViewMut, factor: f64, term: View) {
    faer::zip!(sum, term).for_each(|faer::unzip!(s, t)| *s += factor * *t);
}

pub(crate) fn squared_norm(matrix: View) -> f64 {
    matrix.squared_norm_l2()
}

pub(crate) fn trace(matrix: View) -> f64 {
    (0..matrix.nrows()).map(|i| matrix[(i, i)]).sum()
}

/// sum += factor · left · right
pub(crate) fn add_product(sum: ViewMut, factor: f64, left: View, right: View) {
    let threads = threads(left.nrows(), right.ncols(), left.ncols());
    matmul::matmul(sum, Accum::Add, left, right, factor, threads);
}

pub(crate) fn product(left: View, right: View) -> Matrix {
    let mut result = Matrix::zeros(left.nrows(), right.ncols());
    add_product(result.as_mut(), 1.0, left, right);
    result
}

/// sum += factor · leftᵀ · right, for a product known to be symmetric: half the work.
pub(crate) fn add_symmetric_product(sum: &mut Matrix, factor: f64, left: View, right: View) {
    add_lower_product(sum, factor, left, right);
    mirror_lower(sum);
}

/// The same for the lower triangle only, for long sums that end with one [`mirror_lower`].
pub(crate) fn add_lower_product(sum: &mut Matrix, factor: f64, left: View, right: View) {
    use BlockStructure::{Rectangular, TriangularLower};
    let n = sum.nrows();
    let threads = threads(n, n, left.nrows());
    let (left, lower) = (left.transpose(), sum.as_mut());
    triangular::matmul(
        lower,
        TriangularLower,
        Accum::Add,
        left,
        Rectangular,
        right,
        Rectangular,
        factor,
        threads,
    );
}

pub(crate) fn mirror_lower(matrix: &mut Matrix) {
    const TILE: usize = 32;
    let n = matrix.nrows();
    for start in (0..n).step_by(TILE) {
        for i in start..n {
            for j in start..i.min(start + TILE) {
                matrix[(j, i)] = matrix[(i, j)];
            }
        }
    }
}

/// lower · right, for a square lower triangle: half the work.
pub(crate) fn lower_times(lower: View, right: View) -> Matrix {
    triangle_times(lower, BlockStructure::TriangularLower, right)
}

pub(crate) fn upper_times(upper: View, right: View) -> Matrix {
    triangle_times(upper, BlockStructure::TriangularUpper, right)
}

fn triangle_times(triangle: View, shape: BlockStructure, right: View) -> Matrix {
    let mut result = Matrix::zeros(triangle.nrows(), right.ncols());
    let (threads, full) =
        (threads(triangle.nrows(), right.ncols(), triangle.ncols()), BlockStructure::Rectangular);
    triangular::matmul(
        result.as_mut(),
        full,
        Accum::Add,
        triangle,
        shape,
        right,
        full,
        1.0,
        threads,
    );
    result
}

/// aᵀ · a
pub(crate) fn gram(a: View) -> Matrix {
    let mut result = Matrix::zeros(a.ncols(), a.ncols());
    add_symmetric_product(&mut result, 1.0, a, a);
    result
}

/// Σ partᵀ · symmetric · part
pub(crate) fn sandwich(symmetric: View, parts: &[Matrix]) -> Matrix {
    let mut sum = Matrix::zeros(parts[0].ncols(), parts[0].ncols());
    for part in parts {
        add_lower_product(&mut sum, 1.0, part.as_ref(), product(symmetric, part.as_ref()).as_ref());
    }
    mirror_lower(&mut sum);
    sum
}

/// The lower triangle L with L · Lᵀ = a, if a is positive definite to working precision.
pub(crate) fn cholesky(mut a: Matrix) -> Option<Matrix> {
    let n = a.nrows();
    let threads = threads(n, n, n / 16);
    let mut memory = MemBuffer::new(llt::factor::cholesky_in_place_scratch::<f64>(
        n,
        threads,
        Default::default(),
    ));
    let stack = MemStack::new(&mut memory);
    llt::factor::cholesky_in_place(
        a.as_mut(),
        Default::default(),
        threads,
        stack,
        Default::default(),
    )
    .ok()?;
    (0..n).for_each(|j| a.col_as_slice_mut(j)[..j].fill(0.0));
    Some(a)
}

/// The Cholesky factor of a + ridge·I, for a semidefinite `a`. The ridge is raised as far as the
/// rounding of `a` demands.
pub(crate) fn cholesky_with_ridge(a: View, ridge: f64) -> Option<Matrix> {
    let rounding = 8.0 * f64::EPSILON * a.norm_max();
    [1.0, 1e2, 1e4, 1e6].into_iter().find_map(|factor| {
        let mut raised = a.to_owned();
        (0..a.nrows()).for_each(|i| raised[(i, i)] += ridge.max(factor * rounding));
        cholesky(raised)
    })
}

/// (lower · lowerᵀ)⁻¹
pub(crate) fn inverse_from_cholesky(lower: View) -> Matrix {
    use BlockStructure::{TriangularLower, TriangularUpper};
    let (n, root) = (lower.nrows(), invert_lower(lower));
    let (mut inverse, threads) = (Matrix::zeros(n, n), threads(n, n, n / 8));
    triangular::matmul(
        inverse.as_mut(),
        TriangularLower,
        Accum::Add,
        root.transpose(),
        TriangularUpper,
        root.as_ref(),
        TriangularLower,
        1.0,
        threads,
    );
    mirror_lower(&mut inverse);
    inverse
}

/// The first `rank` columns of a Cholesky factor with diagonal pivoting, which span the range of
/// a positive semidefinite matrix of that rank. None if a pivot falls below `least_pivot`.
pub(crate) fn range_of_gram(a: View, rank: usize, least_pivot: f64) -> Option<Matrix> {
    let n = a.nrows();
    let mut factor = Matrix::zeros(n, rank);
    let mut remaining: Vec<f64> = (0..n).map(|i| a[(i, i)]).collect();
    for j in 0..rank {
        let best = (0..n).max_by(|&p, &q| remaining[p].total_cmp(&remaining[q]))?;
        let pivot = Some(remaining[best]).filter(|&p| p > least_pivot)?;
        let mut next = a.subcols(best, 1).to_owned();
        let done = factor.subcols(0, j);
        add_product(next.as_mut(), -1.0, done, done.subrows(best, 1).transpose());
        for (i, entry) in factor.col_as_slice_mut(j).iter_mut().enumerate() {
            *entry = next[(i, 0)] / pivot.sqrt();
            remaining[i] -= *entry * *entry;
        }
    }
    Some(factor)
}

/// x ← lower⁻¹ · x
pub(crate) fn solve_lower(lower: View, x: ViewMut) {
    let threads = threads(x.nrows(), x.nrows(), x.ncols());
    triangular_solve::solve_lower_triangular_in_place(lower, x, threads);
}

/// x ← upper⁻¹ · x
pub(crate) fn solve_upper(upper: View, x: ViewMut) {
    solve_lower(upper.reverse_rows_and_cols(), x.reverse_rows_mut());
}

/// x ← (lower · lowerᵀ)⁻¹ · x
pub(crate) fn solve_cholesky(lower: View, mut x: ViewMut) {
    solve_lower(lower, x.as_mut());
    solve_upper(lower.transpose(), x);
}

pub(crate) fn invert_lower(lower: View) -> Matrix {
    let n = lower.nrows();
    let mut inverse = Matrix::zeros(n, n);
    triangular_inverse::invert_lower_triangular(inverse.as_mut(), lower, threads(n, n, n / 8));
    inverse
}

/// The upper triangle (or trapezoid) R of a = Q · R.
pub(crate) fn triangularise(mut a: Matrix) -> Matrix {
    use qr::no_pivoting::factor;
    let (m, n) = a.shape();
    let (size, threads) = (m.min(n), threads(m, n, n / 8));
    let block = factor::recommended_block_size::<f64>(m, n);
    let mut reflectors = Matrix::zeros(block, size);
    let mut memory = MemBuffer::new(factor::qr_in_place_scratch::<f64>(
        m,
        n,
        block,
        threads,
        Default::default(),
    ));
    factor::qr_in_place(
        a.as_mut(),
        reflectors.as_mut(),
        threads,
        MemStack::new(&mut memory),
        Default::default(),
    );
    Matrix::from_fn(size, n, |i, j| if i <= j { a[(i, j)] } else { 0.0 })
}

/// Makes independent columns orthonormal by a triangular change, and returns that change.
/// One call leaves an error of ε·cond², so columns far from orthonormal need two.
pub(crate) fn orthonormalise(columns: &mut Matrix) -> Option<Matrix> {
    let lower = cholesky(gram(columns.as_ref()))?;
    let change = invert_lower(lower.as_ref()).transpose().to_owned();
    *columns = product(columns.as_ref(), change.as_ref());
    Some(change)
}

/// Removes from `columns` their parts along the orthonormal `basis`, and returns those parts.
pub(crate) fn project_out(basis: View, columns: ViewMut) -> Matrix {
    let parts = product(basis.transpose(), columns.as_ref());
    add_product(columns, -1.0, basis, parts.as_ref());
    parts
}

/// The matrix over its largest entry, and that entry. Some of faer's convergence tests are absolute.
fn of_unit_size(a: View) -> (Matrix, f64) {
    let unit = Some(a.norm_max()).filter(|size| size.is_normal()).unwrap_or(1.0);
    (a / unit, unit)
}

/// a = left · diag(values) · rightᵀ, thin, with the values in descending order.
pub(crate) struct Svd {
    pub(crate) left: Matrix,
    pub(crate) values: Vec<f64>,
    pub(crate) right: Matrix,
}

pub(crate) fn singular_value_decomposition(a: View) -> Result<Svd> {
    let ((m, n), (a, unit)) = (a.shape(), of_unit_size(a));
    let (size, thin) = (m.min(n), svd::ComputeSvdVectors::Thin);
    let threads = threads(m, n, size / 32);
    let (mut left, mut values, mut right) =
        (Matrix::zeros(m, size), Diag::zeros(size), Matrix::zeros(n, size));
    let mut memory =
        MemBuffer::new(svd::svd_scratch::<f64>(m, n, thin, thin, threads, Default::default()));
    let stack = MemStack::new(&mut memory);
    svd::svd(a.as_ref(),
        values.as_mut(),
        Some(left.as_mut()),
        Some(right.as_mut()),
        threads,
        stack,
        Default::default(),
    )
    .map_err(|_| Error::failure("a singular value decomposition did not converge"))?;
    Ok(Svd { left, values: values.column_vector().iter().map(|v| v * unit).collect(), right })
}

/// The eigenvalues of a symmetric matrix in ascending order, and its eigenvectors.
pub(crate) fn eigen(a: View) -> Result<(Vec<f64>, Matrix)> {
    let (n, (a, unit)) = (a.nrows(), of_unit_size(a));
    let threads = threads(n, n, n / 32);
    let (mut values, mut vectors) = (Diag::zeros(n), Matrix::zeros(n, n));
    let scratch = evd::self_adjoint_evd_scratch::<f64>(
        n,
        evd::ComputeEigenvectors::Yes,
        threads,
        Default::default(),
    );
    let mut memory = MemBuffer::new(scratch);
    evd::self_adjoint_evd(a.as_ref(),
        values.as_mut(),
        Some(vectors.as_mut()),
        threads,
        MemStack::new(&mut memory),
        Default::default(),
    )
    .map_err(|_| Error::failure("an eigenvalue decomposition did not converge"))?;
    Ok((values.column_vector().iter().map(|v| v * unit).collect(), vectors))
}
