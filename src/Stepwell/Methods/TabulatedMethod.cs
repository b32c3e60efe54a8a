using Stepwell.Methods;

namespace Stepwell;

/// <summary>A one-step method that is given by a table of coefficients.</summary>
public abstract class TabulatedMethod : Method
{
    private Orders? computedOrders;

    private protected TabulatedMethod(string name, string source)
        : base(name, source)
    {
    }

    /// <inheritdoc/>
    public override int Order => Orders.Main;

    /// <summary>The order of the formula that estimates the error, or null if there is none.</summary>
    public int? EmbeddedOrder => Orders.Embedded;

    /// <summary>The catalogue states its orders, which saves computing them; a test holds it to its word.</summary>
    internal Orders? StatedOrders { get; init; }

    private Orders Orders => StatedOrders ?? (computedOrders ??= AdditiveScheme.Of(this).Orders());
}
