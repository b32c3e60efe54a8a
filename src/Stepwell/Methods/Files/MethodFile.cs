using System.Globalization;
using System.Text;

namespace Stepwell.Methods;

/// <summary>Turns a method file, the user's or one of the catalogue, into a method.</summary>
internal sealed class MethodFile
{
    private static readonly string[] CommonKeys =
        ["name", "kind", "source", "description", "comment", "order", "embeddedOrder"];

    private readonly JsonItem root;
    private readonly string name;
    private readonly string source;

    // Null for a user's file: its orders are computed whatever it claims, and its nodes are checked.
    private readonly Orders? statedOrders;

    private MethodFile(string path, string text, bool isTrusted)
    {
        root = new JsonReader(path, text).Read();
        name = root["name"]?.Text ?? Path.GetFileNameWithoutExtension(path);
        source = root["source"]?.Text ?? "";
        statedOrders = isTrusted
            ? new Orders(root.Required("order").Integer(), root["embeddedOrder"]?.Integer())
            : null;
    }

    public static Method Load(string path) => Parse(path, TextFile.Read(path));

    public static Method Parse(string path, string text) =>
        new MethodFile(path, text, isTrusted: false).Read();

    public static Method LoadEmbedded(string name)
    {
        using Stream table = typeof(Method).Assembly.GetManifestResourceStream(name + ".json")!;
        byte[] bytes = new byte[table.Length];
        table.ReadExactly(bytes);
        return new MethodFile(name, Encoding.UTF8.GetString(bytes), isTrusted: true).Read();
    }

    private static DenseFormula? Dense(JsonItem? dense, int stages)
    {
        if (dense is null)
        {
            return null;
        }

        JsonItem b = dense.WithKeys("order", "b", "extraA", "extraC").Required("b");
        int extra = dense["extraA"]?.Count() ?? 0;
        int degree = b.Items()[0].Count();
        return new DenseFormula(
            dense.Required("order").Integer(),
            Coefficient.Values(b.Matrix(stages + extra, degree)),
            extra == 0 ? [] : Coefficient.Values(dense.Required("extraA").Matrix(extra, stages + extra)),
            Coefficient.Values(extra == 0 ? [] : dense.Required("extraC").Row(extra)));
    }

    private static void CheckNodes(JsonItem given, Coefficient[] c, Coefficient[][] a)
    {
        for (int i = 0; i < c.Length; i++)
        {
            Coefficient sum = Coefficient.Sum(a[i]);
            Ball difference = Ball.Of(c[i]) - Ball.Of(sum);
            if (!difference.IsZero)
            {
                throw given.Elements![i].Error(string.Create(
                    CultureInfo.InvariantCulture,
                    $"Entry {i + 1} of \"c\" is {c[i].Value}, but row {i + 1} of \"A\" sums to {sum.Value} "
                    + $"(off by {Math.Abs(difference.Value):g3}). Look for a typo in that row, or leave \"c\" out."));
            }
        }
    }

    /// <summary>A square matrix that is zero from the diagonal with this offset upwards.</summary>
    private static Coefficient[][] Triangle(JsonItem item, int size, int offset)
    {
        Coefficient[][] matrix = item.Matrix(size, size);
        for (int i = 0; i < size; i++)
        {
            int column = Array.FindLastIndex(matrix[i], entry => entry.Value != 0);
            if (column >= i + offset)
            {
                JsonItem misplaced = item.Items()[i].Items()[column];
                throw misplaced.Error($"This entry of \"{item.Key}\" must be 0: a stage cannot use later ones.");
            }
        }

        return matrix;
    }

    private Method Read() => (root["kind"]?.Text ?? GuessKind()) switch
    {
        "runge-kutta" => RungeKutta(),
        "multistep" => Multistep(),
        "imex" => Imex(),
        "rosenbrock" => Rosenbrock(),
        "multirate" => Multirate(),
        _ => throw root.Required("kind")
            .Error("\"kind\" must be runge-kutta, multistep, imex, rosenbrock or multirate."),
    };

    private string GuessKind() =>
        (root["alpha"] ?? root["beta"]) is not null ? "multistep"
        : (root["explicit"] ?? root["implicit"]) is not null ? "imex"
        : root["stageA"] is not null ? "rosenbrock"
        : root["G0"] is not null ? "multirate"
        : (root["A"] ?? root["b"]) is not null ? "runge-kutta"
        : throw root.Error("A method file is {\"A\": [[...]], \"b\": [...]} or {\"alpha\": [...], \"beta\": [...]}.");

    private RungeKuttaMethod RungeKutta()
    {
        ButcherTable table = Table(root.WithKeys(["A", "b", "c", "bHat", "dense", "errorEstimate", .. CommonKeys]));
        JsonItem? estimate = root["errorEstimate"]?.WithKeys("gamma0", "e");
        return new RungeKuttaMethod(name, source, table)
        {
            StatedOrders = statedOrders,
            Dense = Dense(root["dense"], table.Stages),
            ErrorEstimate = estimate is null ? null : new RadauErrorEstimate(
                estimate.Required("gamma0").Entry().Value,
                Coefficient.Values(estimate.Required("e").Row(table.Stages))),
        };
    }

    private ButcherTable Table(JsonItem item)
    {
        int stages = item.Required("A").Count();
        Coefficient[][] a = item.Required("A").Matrix(stages, stages);
        Coefficient[]? c = item["c"]?.Row(stages);
        if (c is not null && statedOrders is null)
        {
            CheckNodes(item.Required("c"), c, a);
        }

        return new ButcherTable(a, item.Required("b").Row(stages), c, item["bHat"]?.Row(stages));
    }

    private MultistepMethod Multistep()
    {
        JsonItem given = root.WithKeys(["alpha", "beta", .. CommonKeys]).Required("alpha");
        Coefficient[] alpha = given.Row(Math.Max(2, given.Count()));
        return alpha[^1].Value != 0
            ? new MultistepMethod(name, source, alpha, root.Required("beta").Row(alpha.Length))
            : throw given.Error("The last entry of \"alpha\", that of the newest value, must not be 0.");
    }

    private ImexMethod Imex()
    {
        root.WithKeys(["explicit", "implicit", "dense", .. CommonKeys]);
        RungeKuttaMethod slow = Part("explicit"), fast = Part("implicit");
        return ImexMethod.Mismatch(slow.Table, fast.Table) is { } reason
            ? throw root.Error($"These tables are no IMEX pair: {reason}.")
            : new ImexMethod(name, source, slow, fast)
            {
                StatedOrders = statedOrders,
                Dense = Dense(root["dense"], slow.Stages),
            };

        RungeKuttaMethod Part(string key) =>
            new($"{name} ({key})", source, Table(root.Required(key).WithKeys("A", "b", "c", "bHat")));
    }

    private RosenbrockMethod Rosenbrock()
    {
        root.WithKeys(["gamma", "stageA", "stageC", "c", "d", "m", "e", "dense", .. CommonKeys]);
        int stages = root.Required("m").Count();
        Coefficient gamma = root.Required("gamma").Entry();
        var written = new RosenbrockEntries(
            gamma.Value != 0 ? gamma : throw root.Required("gamma").Error("\"gamma\" must not be 0."),
            Triangle(root.Required("stageA"), stages, 0),
            Triangle(root.Required("stageC"), stages, 0),
            root.Required("m").Row(stages),
            root.Required("e").Row(stages))
        {
            C = root.Required("c").Row(stages),
            D = root.Required("d").Row(stages),
        };
        JsonItem? dense = root["dense"]?.WithKeys("order", "H");
        return new RosenbrockMethod(name, source, written)
        {
            StatedOrders = statedOrders,
            DenseH = dense?.Required("H") is { } h ? Coefficient.Values(h.Matrix(h.Count(), stages)) : null,
            DenseOrder = dense?.Required("order").Integer() ?? 0,
        };
    }

    private MultirateMethod Multirate()
    {
        int stages = root.WithKeys(["c", "G0", "G1", "g0Hat", "g1Hat", .. CommonKeys]).Required("G0").Count();
        bool isPair = (root["g0Hat"] ?? root["g1Hat"]) is not null;
        var written = new MultirateEntries(
            root.Required("c").Row(stages + 1),
            Triangle(root.Required("G0"), stages, 1),
            Triangle(root.Required("G1"), stages, 1),
            isPair ? root.Required("g0Hat").Row(stages) : null,
            isPair ? root.Required("g1Hat").Row(stages) : null);
        return new MultirateMethod(name, source, written) { StatedOrders = statedOrders };
    }
}
