using Stepwell.Expressions;
using Stepwell.Models;

namespace Stepwell.Tests.Models;

/// <summary>Reads numbers from a symbolic model, without kernels or an integrator.</summary>
internal static class ModelProbe
{
    public static SymbolicModel Parse(string text, params (string Name, double Value)[] values) =>
        ModelLoader.Parse(text, Options(values));

    public static ModelOptions Options(params (string Name, double Value)[] values) =>
        new() { Values = values.ToDictionary(), VariableParameters = [] };

    public static double[] Initial(this SymbolicModel model) => model.Values(model.InitialValues, 0, []);

    public static double[] Slopes(this SymbolicModel model, double t = 0, double[] y = null) =>
        model.Values(model.RightSide, t, y);

    public static double[] Values(this SymbolicModel model, int[] nodes, double t = 0, double[] y = null)
    {
        double[] all = GraphValues.Of(model.Graph, t, y ?? model.Initial(), model.ParameterValues);
        return Array.ConvertAll(nodes, node => all[node]);
    }

    /// <summary>The Jacobian as dense rows.</summary>
    public static double[][] Jacobian(this SymbolicModel model, double t = 0, double[] y = null)
    {
        int n = model.StateNames.Length;
        (SparsityPattern pattern, int[] entries) = SparseJacobian.Of(model.Graph, model.RightSide, n);
        double[] values = model.Values(entries, t, y);
        return [.. Enumerable.Range(0, n).Select(row => Enumerable.Range(0, n)
            .Select(column => pattern.IndexOf(row, column) is >= 0 and var k ? values[k] : 0).ToArray())];
    }

    public static bool Close(double expected, double actual) =>
        Math.Abs(actual - expected) <= 1e-12 * Math.Abs(expected);
}
