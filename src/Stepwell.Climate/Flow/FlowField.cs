namespace Stepwell.Climate;

/// <summary>A quantity at the cell centres of a <see cref="FlowModel"/>.</summary>
/// <param name="Name">A short name, fit for a file.</param>
/// <param name="Description">What it is, in words.</param>
/// <param name="Units">Its units, as the CF conventions write them.</param>
/// <param name="StandardName">Its name in the CF conventions, if it has one.</param>
/// <param name="Values">Row after row; x varies fastest.</param>
public sealed record FlowField(
    string Name, string Description, string Units, string? StandardName, IReadOnlyList<double> Values);
