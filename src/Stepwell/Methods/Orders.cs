namespace Stepwell.Methods;

/// <summary>The orders of a method and of its embedded formula.</summary>
internal sealed record Orders(int Main, int? Embedded);
