namespace Stepwell.Climate.Slice;

/// <summary>The unknowns of a cell of the C grid. Primes are departures from the <see cref="Background"/>.</summary>
internal static class Variables
{
    /// <summary>ρ' at the centre.</summary>
    public const int Rho = 0;

    /// <summary>(ρθ)' at the centre.</summary>
    public const int RhoTheta = 1;

    /// <summary>ρu on the west face.</summary>
    public const int RhoU = 2;

    /// <summary>ρw on the bottom face. It stays 0 on the ground, and that row also serves for the lid.</summary>
    public const int RhoW = 3;

    public const int Count = 4;

    public static string[] Names => ["rho", "rhoTheta", "rhoU", "rhoW"];
}
