using Stepwell.Methods;

namespace Stepwell;

/// <summary>A time integration method: immutable data that the solver steps with and the analysis reads.</summary>
public abstract class Method
{
    private protected Method(string name, string source)
    {
        Name = name;
        Source = source;
    }

    /// <summary>Chooses between explicit and stiff methods, and changes its choice as the problem changes.</summary>
    public static Method Auto { get; } =
        new AdaptiveMethod("auto", "explicit Runge-Kutta pairs and stiff methods, as the problem demands", 13);

    /// <summary>Radau IIA of variable order: 5, 9 or 13.</summary>
    public static Method Radau { get; } = new AdaptiveMethod(
        "radau",
        "Hairer and Wanner, Stiff differential equations solved by Radau methods, J. Comput. Appl. Math. 111 (1999)",
        13);

    /// <summary>Backward differentiation formulas of variable order, from 1 to 5.</summary>
    public static Method Bdf { get; } =
        new AdaptiveMethod("bdf", "Shampine and Reichelt, The MATLAB ODE suite, SIAM J. Sci. Comput. 18 (1997)", 5);

    /// <summary>
    /// Wicker and Skamarock's Runge-Kutta method, with substeps for the fast part of a split problem.
    /// </summary>
    public static SplitExplicitMethod SplitExplicit { get; } = new();

    /// <summary>Every method that <see cref="Named"/> knows, family by family.</summary>
    public static IReadOnlyList<Method> Catalogue => Array.ConvertAll(MethodCatalogue.Names, Named);

    /// <summary>The name in the catalogue, or that of the user's table.</summary>
    public string Name { get; }

    /// <summary>Where the method was published; empty if that is not known.</summary>
    public string Source { get; }

    /// <summary>The order on general nonlinear problems; for a method of variable order, the highest.</summary>
    public abstract int Order { get; }

    /// <summary>A method of the <see cref="Catalogue"/>, such as <c>"rodas5p"</c>.</summary>
    /// <exception cref="ArgumentException">There is no such method.</exception>
    public static Method Named(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return MethodCatalogue.Find(name);
    }

    /// <summary>
    /// Reads a method file: JSON with <c>A</c>, <c>b</c> and optionally <c>c</c> and <c>bHat</c> for a Runge-Kutta
    /// method, or <c>alpha</c> and <c>beta</c> for a linear multistep method. Its order is computed.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read, or has a mistake.</exception>
    public static Method Load(string path) => MethodFile.Load(path);

    /// <summary>y1 = y0 + h ((1 - θ) f(t0, y0) + θ f(t1, y1)): forward Euler at 0, backward Euler at 1.</summary>
    /// <param name="theta">From 0 to 1. The order is 2 at 1/2, and 1 otherwise.</param>
    public static RungeKuttaMethod Theta(double theta)
    {
        if (theta is not (>= 0 and <= 1))
        {
            throw new ArgumentOutOfRangeException(nameof(theta), theta, "Theta must lie between 0 and 1.");
        }

        var table = ButcherTable.Theta(theta);
        return new RungeKuttaMethod("theta", "the weighted mean of forward and backward Euler", table)
        {
            StatedOrders = new(theta == 0.5 ? 2 : 1, null),
        };
    }

    /// <summary>Leapfrog with the Robert-Asselin-Williams filter, which damps its computational mode.</summary>
    /// <param name="filter">The strength ν, from 0 (no filter) to 1; usually between 0.01 and 0.2.</param>
    /// <param name="williams">
    /// The share α of the correction that goes to the middle level, from 1/2 to 1: 1 is the Robert-Asselin filter.
    /// </param>
    public static MultistepMethod Leapfrog(double filter, double williams = 0.53) =>
        ((MultistepMethod)Named("leapfrog")).WithFilter(new TimeFilter(filter, williams));

    /// <summary>The method's name.</summary>
    public override string ToString() => Name;
}
