namespace Stepwell.Methods;

/// <summary>The table of a multirate method, as it was written.</summary>
internal sealed record MultirateEntries(
    Coefficient[] C, Coefficient[][] G0, Coefficient[][] G1, Coefficient[]? G0Hat, Coefficient[]? G1Hat);
