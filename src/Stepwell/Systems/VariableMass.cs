using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;

namespace Stepwell.Systems;

/// <summary>Keeps one integrator's mass matrix in step with its parameters.</summary>
internal sealed class VariableMass
{
    private readonly MassMatrix matrix;
    private readonly ScalarEvaluator function;
    private readonly (int Row, int Column)[] places;
    private readonly int[] positions;
    private readonly AlignedArray entries;

    private VariableMass(CompiledModel model, OdeSystem system)
    {
        matrix = system.Mass.Matrix!;
        function = system.Context.Bindings.Scalar(model.VariableMass!);
        places = [.. model.Model.Mass!.Select(entry => (entry.Row, entry.Column))];
        positions = Array.ConvertAll(places, place => matrix.Pattern.IndexOf(place.Row, place.Column));
        entries = new AlignedArray(places.Length);
    }

    /// <summary>Whether the last <see cref="Update"/> found only finite entries.</summary>
    public bool IsFinite => FirstNotFinite < 0;

    private int FirstNotFinite => entries.Span.IndexOfAny(double.NaN, double.PositiveInfinity, double.NegativeInfinity);

    /// <summary>Null unless the mass matrix depends on a parameter.</summary>
    public static VariableMass? For(OdeProblem problem, OdeSystem system) =>
        problem.Compiled is { VariableMass: not null } model ? new VariableMass(model, system) : null;

    /// <summary>Follows the bound parameters. If an entry is not finite, the matrix stays as it was.</summary>
    public void Update()
    {
        function.Run(0, default, entries);
        if (IsFinite)
        {
            matrix.Assign(entries, positions);
        }
    }

    public void ThrowIfNotFinite()
    {
        if (FirstNotFinite is int k and >= 0)
        {
            throw new ArgumentException($"Entry {places[k]} of the mass matrix is {entries[k]}.");
        }
    }
}
