namespace Stepwell.Climate.Flow;

/// <summary>The highest rates on a model's grid, per second.</summary>
/// <param name="Advection">The frequency of the shortest wave that the wind carries along.</param>
/// <param name="Diffusion">The rate at which that wave decays.</param>
/// <param name="ExplicitWaves">The frequency of the wave terms that an IMEX method takes explicitly.</param>
/// <param name="ImplicitWaves">That of the wave terms that it takes implicitly.</param>
internal readonly record struct Frequencies(
    double Advection, double Diffusion, double ExplicitWaves, double ImplicitWaves);
