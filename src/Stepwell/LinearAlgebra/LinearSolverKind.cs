namespace Stepwell;

/// <summary>How the linear systems inside an implicit step are solved.</summary>
public enum LinearSolverKind
{
    /// <summary>Chosen from the estimated fill and cost, and changed during the run if it does badly.</summary>
    Auto,

    /// <summary>Dense LU with partial pivoting.</summary>
    Dense,

    /// <summary>Banded LU with pivoting, after the unknowns are ordered for a narrow band.</summary>
    Band,

    /// <summary>Sparse LU with threshold pivoting, after the unknowns are ordered for little fill.</summary>
    Sparse,

    /// <summary>A Krylov method, preconditioned by incomplete LU.</summary>
    Ilu,

    /// <summary>A Krylov method, preconditioned by algebraic multigrid.</summary>
    Multigrid,

    /// <summary>GMRES on Jacobian-vector products, with no matrix stored.</summary>
    MatrixFree,
}
