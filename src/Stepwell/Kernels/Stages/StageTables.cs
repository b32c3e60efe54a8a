using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// What <see cref="StageArithmetic"/> reads of a collocation method with 3, 5 or 7 stages, a stage in each lane. D is
/// the inverse of the method's matrix, and T holds the eigenvectors of D.
/// </summary>
internal abstract class StageTables(int stages)
{
    private const int Width = LaneLayout.Width;

    public int Stages { get; } = stages;

    /// <summary>The real eigenvalue and one of each complex pair.</summary>
    public int Shifts => (Stages + 1) / 2;

    /// <summary>c. The lanes beyond the stages hold 0, and so stand for the start of the step.</summary>
    public AlignedArray Nodes { get; } = new(Width);

    /// <summary>The Lagrange polynomial of stage j is this times θ Π (θ − c_m) over the other stages.</summary>
    public AlignedArray Barycentric { get; } = new(Width);

    /// <summary>The columns of T⁻¹.</summary>
    public AlignedArray ToModes { get; } = new(Width * Width);

    /// <summary>The columns of T⁻¹ D.</summary>
    public AlignedArray SlopeToModes { get; } = new(Width * Width);

    /// <summary>The columns of T, in the order of <see cref="LaneOfMode"/>.</summary>
    public AlignedArray ToStages { get; } = new(Width * Width);

    /// <summary>Mode 0 is real; then come the real and the imaginary part of each pair.</summary>
    public static int LaneOfMode(int mode) => mode > 0 && mode % 2 == 0 ? (Width + mode) / 2 : (mode + 1) / 2;
}
