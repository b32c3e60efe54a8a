namespace Stepwell;

/// <summary>How a model file or a mechanism is loaded.</summary>
public sealed record ModelOptions
{
    /// <summary>
    /// Values in place of those in the file: of params, of the initial values of states, of single elements such as
    /// <c>u[3]</c>, or of whole arrays. Params that are computed from them follow.
    /// </summary>
    public IReadOnlyDictionary<string, double>? Values { get; init; }

    /// <summary>
    /// The params that can change after loading. All others are folded into the equations, which is a little faster.
    /// By default, each param that is a plain number and does not set the size of an array. States are ignored here.
    /// </summary>
    public IReadOnlyCollection<string>? VariableParameters { get; init; }

    /// <summary>Which files the model may read. By default any; restrict them for a model from a stranger.</summary>
    public ModelFiles Files
    {
        get;
        init => field = value ?? throw new ArgumentNullException(nameof(value));
    } = ModelFiles.Any;
}
