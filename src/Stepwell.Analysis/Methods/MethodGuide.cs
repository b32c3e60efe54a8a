using Stepwell.Methods;
using static System.FormattableString;

namespace Stepwell.Analysis;

/// <summary>A method in a few words, to choose by.</summary>
/// <param name="Family">Such as "explicit" or "Rosenbrock".</param>
/// <param name="Stability">The strongest kind of linear stability that it has, computed from its coefficients.</param>
/// <param name="GoodFor">When to use it; empty for a user's own method.</param>
public sealed record MethodGuide(string Family, string Stability, string GoodFor)
{
    /// <summary>Describes a method.</summary>
    public static MethodGuide For(Method method)
    {
        ArgumentNullException.ThrowIfNull(method);
        return new MethodGuide(
            FamilyOf(method), StabilityOf(method), Method.Catalogue.Contains(method) ? Use(method.Name) : "");
    }

    private static string FamilyOf(Method method) => method switch
    {
        AdaptiveMethod => "variable order",
        RungeKuttaMethod { IsExplicit: true } => "explicit",
        RungeKuttaMethod { IsDiagonallyImplicit: true } => "diagonally implicit",
        RungeKuttaMethod => "fully implicit",
        RosenbrockMethod => "Rosenbrock",
        MultistepMethod => "multistep",
        ImexMethod => "IMEX",
        _ => "split",
    };

    private static string StabilityOf(Method method) => method switch
    {
        MultistepMethod { IsZeroStable: false } => "not zero-stable",
        RungeKuttaMethod or RosenbrockMethod or MultistepMethod => Describe(StabilityRegion.Of(method)),
        ImexMethod pair => $"fast part {StabilityOf(pair.Implicit)}",
        _ when method == Method.Radau => StabilityOf(Method.Named("radau13")),
        _ when method == Method.Bdf => StabilityOf(Method.Named("bdf5")),
        AdaptiveMethod => "as needed",
        _ => "set by the slow part",
    };

    private static string Describe(StabilityRegion region) =>
        region.IsLStable ? "L-stable"
        : region.IsAStable ? "A-stable"
        : region.AlphaDegrees > 0 ? Invariant($"A({region.AlphaDegrees:0.#}°)")
        : Invariant($"to {0 - region.RealLimit:0.##}, ±{region.ImaginaryLimit:0.##}i");

    private static string Use(string name) => name switch
    {
        "auto" => "any problem: the default",
        "radau" => "stiff problems and DAEs at tight tolerances",
        "bdf" => "large stiff systems without fast oscillation",
        "forward-euler" => "teaching; upwind advection",
        "heun" => "cheap fixed steps; lets waves grow",
        "ssprk3" => "shocks and limiters: keeps Euler's bounds",
        "wicker-skamarock3" => "advection in weather models",
        "rk4" => "fixed steps on waves and smooth problems",
        "bs3" => "non-stiff problems at loose tolerances",
        "dopri5" => "non-stiff problems; comparison with other codes",
        "tsit5" => "non-stiff problems",
        "vern7" => "non-stiff problems at tight tolerances",
        "theta" => "any blend of forward and backward Euler",
        "backward-euler" or "bdf1" => "steady states; robustness before accuracy",
        "crank-nicolson" => "waves, undamped; stiff modes ring",
        "implicit-midpoint" => "Hamiltonian systems; quadratic invariants",
        "sdirk2" or "trbdf2" => "diffusion and circuits at loose tolerances",
        "sdirk3" => "stiff problems in fixed steps",
        "crouzeix3" => "monotone problems: algebraically stable",
        "dirk-wso3" => "stiff forcing and moving boundary values",
        "esdirk3" or "sdirk4" or "esdirk4" or "esdirk5" => "large stiff systems: one real factorisation",
        "gauss4" or "gauss6" => "long runs of oscillators: conserves energy",
        "lobatto3c4" => "very stiff problems: damps hardest",
        "radau3" or "radau5" => "stiff problems and DAEs",
        "radau9" or "radau13" => "stiff problems at tight tolerances",
        "rodas3" => "chemistry at loose tolerances",
        "rodas4" or "rodas5p" => "small and medium stiff systems",
        "rodas4p" => "parabolic equations with stiff forcing",
        "rodas6p" => "small stiff systems at tight tolerances",
        "bdf2" => "diffusion in fixed steps",
        "bdf3" or "bdf4" or "bdf5" or "bdf6" => "stiff decay without fast oscillation",
        "bdf7" => "analysis only: it diverges",
        "ab2" or "ab3" => "costly right sides: one evaluation a step",
        "leapfrog" => "waves, undamped; unstable for any decay",
        "imex-euler" or "ars222" or "ars343" => "a stiff and a slow part, in fixed steps",
        "ark2" => "vertically implicit atmosphere models",
        "ark3" or "ark4" or "ark5" => "advection with stiff diffusion or reaction",
        "mri-gark-erk33a" => "a cheap fast part and a costly slow one",
        "semi-implicit" => "fast waves whose phase does not matter",
        "split-explicit" => "fast waves without an elliptic solve",
        _ => "",
    };
}
