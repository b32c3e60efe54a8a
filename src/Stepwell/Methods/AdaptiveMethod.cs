namespace Stepwell.Methods;

/// <summary>A method that has no single table, because it changes its formula as it goes.</summary>
internal sealed class AdaptiveMethod(string name, string source, int highestOrder) : Method(name, source)
{
    public override int Order => highestOrder;
}
