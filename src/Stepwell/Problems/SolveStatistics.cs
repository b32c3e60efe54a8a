namespace Stepwell;

/// <summary>The work that a run has done.</summary>
public record struct SolveStatistics
{
    /// <summary>The name of the method; for <c>auto</c>, of the one that it is using.</summary>
    public string Method { get; internal set; }

    /// <summary>Accepted steps.</summary>
    public long Steps { get; internal set; }

    /// <summary>Attempts that had to be repeated with a shorter step.</summary>
    public long RejectedSteps { get; internal set; }

    /// <summary>Evaluations of the right side, with each stage counted, and those for differences too.</summary>
    public long RhsEvaluations { get; internal set; }

    /// <summary>Evaluations of the Jacobian.</summary>
    public long JacobianEvaluations { get; internal set; }

    /// <summary>Factorisations or preconditioner updates. Those for all stages of one step count once.</summary>
    public long Factorizations { get; internal set; }

    /// <summary>Newton iterations.</summary>
    public long NewtonIterations { get; internal set; }

    /// <summary>Krylov iterations.</summary>
    public long LinearIterations { get; internal set; }

    /// <summary>Events that fired.</summary>
    public long Events { get; internal set; }

    /// <summary>The number of threads in use.</summary>
    public int Threads { get; internal set; }
}
