namespace Stepwell.Cli.Solving;

/// <summary>One of the ways to solve that a command line asks for, and what tells it from the others.</summary>
internal sealed record Variant(string Name, SolveOptions Options);
