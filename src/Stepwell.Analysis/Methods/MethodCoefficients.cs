using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>A method's coefficients, exact where its table is, with the formula in which they stand.</summary>
public sealed class MethodCoefficients
{
    private const string FilterFormula =
        "With d = (filter/2) (new - 2 now + old), now gains williams d, and new loses (1 - williams) d";

    private static readonly JsonSerializerOptions Readable =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly string formula;
    private readonly CoefficientGrid[] grids;
    private readonly JsonObject file;

    private MethodCoefficients(string formula, CoefficientGrid[] grids, JsonObject file) =>
        (this.formula, this.grids, this.file) = (formula, grids, file);

    /// <summary>The coefficients that decide the order and the stability. Those of dense output are left out.</summary>
    /// <exception cref="ArgumentException">The method has no single table, like <see cref="Method.Auto"/>.</exception>
    public static MethodCoefficients Of(Method method) => method switch
    {
        null => throw new ArgumentNullException(nameof(method)),
        RungeKuttaMethod single => new(
            "K_i = f(t + c_i h, y0 + h Σ A_ij K_j),  y1 = y0 + h Σ b_i K_i",
            [Tableau("c and A", single.Table)],
            Json(single.Table)),
        ImexMethod pair => new(
            "Y_i = y0 + h Σ (explicit A_ij slow(Y_j) + implicit A_ij fast(Y_j)),  y1 likewise with b",
            [Tableau("explicit c and A", pair.Explicit.Table), Tableau("implicit c and A", pair.Implicit.Table)],
            new() { ["explicit"] = Json(pair.Explicit.Table), ["implicit"] = Json(pair.Implicit.Table) }),
        MultistepMethod multistep => OfMultistep(multistep),
        RosenbrockMethod rosenbrock => OfRosenbrock(rosenbrock.Written),
        MultirateMethod multirate => OfMultirate(multirate.Written),
        SplitExplicitMethod => OfSplitExplicit(((RungeKuttaMethod)Method.Named("wicker-skamarock3")).Table),
        SemiImplicitMethod leapfrog => OfSemiImplicit(leapfrog),
        _ => throw new ArgumentException($"'{method.Name}' has no single table. {StabilityRegion.Alternative(method)}"),
    };

    /// <summary>The formula and the tables, for people. Entries that are roundings are cut to ten digits.</summary>
    public override string ToString() => ToString(int.MaxValue);

    /// <summary>The same, with tables that are wider than this many characters broken between columns.</summary>
    public string ToString(int width)
    {
        string[] note = grids.All(grid => grid.IsExact)
            ? []
            : [$"Entries that are not known exactly are rounded to {EntryText.ShownDigits} digits."];
        return string.Join("\n\n", [formula, .. grids.Select(grid => string.Join('\n', grid.Lines(width))), .. note]);
    }

    /// <summary>
    /// A JSON object whose entries are text, with all their digits. <see cref="Method.Load"/> reads it back, unless the
    /// method is split-explicit, semi-implicit or filtered.
    /// </summary>
    public string ToJson() => file.ToJsonString(Readable);

    private static MethodCoefficients OfMultistep(MultistepMethod method)
    {
        const string Sum = "Σ alpha_j y_(n+j) = h Σ beta_j f_(n+j), with j from 0";
        (string, Coefficient[])[] rows = [("alpha", method.WrittenAlpha), ("beta", method.WrittenBeta)];
        rows = method.Filter is { } filter ? [.. rows, .. Settings(filter)] : rows;
        return new(method.Filter is null ? Sum : $"{Sum}\n{FilterFormula}", [new(null, rows)], Json(rows));
    }

    private static MethodCoefficients OfRosenbrock(RosenbrockEntries table)
    {
        JsonObject file = Json([("gamma", []), ("c", table.C), ("d", table.D), ("m", table.M), ("e", table.E)]);
        file["gamma"] = EntryText.Whole(table.Gamma);
        (file["stageA"], file["stageC"]) = (Json(table.StageA), Json(table.StageC));
        return new(
            "(M/(h gamma) - J) U_i = f(t + c_i h, y0 + Σ stageA_ij U_j) + M Σ stageC_ij U_j/h + h d_i ∂f/∂t\n"
                + "y1 = y0 + Σ m_i U_i,  error = Σ e_i U_i",
            [
                new(null, [("gamma", [table.Gamma])]),
                new("c and stageA", Rows(table.StageA, table.C), ("m", table.M), ("e", table.E)),
                new("d and stageC", Rows(table.StageC, table.D)),
            ],
            file);
    }

    private static MethodCoefficients OfMultirate(MultirateEntries table)
    {
        (string, Coefficient[])[] first = Optional("g0Hat", table.G0Hat), second = Optional("g1Hat", table.G1Hat);
        JsonObject file = Json([("c", table.C), .. first, .. second]);
        (file["G0"], file["G1"]) = (Json(table.G0), Json(table.G1));
        return new(
            "v(0) = Y_i,  v' = (c_(i+1) - c_i) fast(v) + Σ (G0_ij + G1_ij τ/h) slow(Y_j),  Y_(i+1) = v(h)",
            [
                new("c_(i+1) and G0", Rows(table.G0, table.C[1..]), first),
                new("c_(i+1) and G1", Rows(table.G1, table.C[1..]), second),
            ],
            file);
    }

    /// <summary>Each stage reaches the next node of the Runge-Kutta method, and the last the end of the step.</summary>
    private static MethodCoefficients OfSplitExplicit(ButcherTable slow)
    {
        (string, Coefficient[])[] rows = [("share", [.. slow.WrittenC[1..], Coefficient.One])];
        return new(
            "Y_0 = y0;  v(0) = y0,  v' = fast(v) + slow(Y_(i-1)),  Y_i = v(share_i h);  y1 is the last Y",
            [new(null, rows)],
            Json(rows));
    }

    private static MethodCoefficients OfSemiImplicit(SemiImplicitMethod method)
    {
        (string, Coefficient[])[] rows =
            [("theta", [Coefficient.Exactly(method.OffCentring)]), .. Settings(method.Filter)];
        return new(
            $"new = old + 2h (slow(now) + theta fast(new) + (1 - theta) fast(old))\n{FilterFormula}",
            [new(null, rows)],
            Json(rows));
    }

    private static (string, Coefficient[])[] Settings(TimeFilter filter) =>
        [("filter", [Coefficient.Exactly(filter.Nu)]), ("williams", [Coefficient.Exactly(filter.Alpha)])];

    private static (string, Coefficient[])[] Optional(string name, Coefficient[]? row) =>
        row is null ? [] : [(name, row)];

    private static (string, Coefficient[])[] Weights(ButcherTable table) =>
        [("b", table.WrittenB), .. Optional("bHat", table.WrittenBHat)];

    private static CoefficientGrid Tableau(string heading, ButcherTable table) =>
        new(heading, Rows(table.WrittenA, table.WrittenC), Weights(table));

    private static (string, Coefficient[])[] Rows(Coefficient[][] matrix, Coefficient[] labels) =>
        CoefficientGrid.Rows(matrix, i => EntryText.Short(labels[i]));

    private static JsonObject Json(ButcherTable table)
    {
        JsonObject file = Json([("A", []), .. Weights(table), ("c", table.WrittenC)]);
        file["A"] = Json(table.WrittenA);
        return file;
    }

    private static JsonObject Json((string Name, Coefficient[] Entries)[] rows) =>
        new(rows.Select(row => KeyValuePair.Create<string, JsonNode?>(row.Name, Json(row.Entries))));

    private static JsonArray Json(Coefficient[][] matrix) => new([.. matrix.Select(row => Json(row))]);

    private static JsonArray Json(Coefficient[] row) => new([.. row.Select(entry => (JsonNode)EntryText.Whole(entry))]);
}
