namespace Stepwell.Foundation;

/// <summary>Work that is cut into as many parts as there are threads.</summary>
internal interface IParallelWork
{
    void Run(int part, int parts);
}

/// <summary>The threads of one integrator. The same count always cuts the work alike, so results repeat exactly.</summary>
internal sealed class Workers(int count)
{
    public static Workers Single { get; } = new(1);

    public int Count => count;

    /// <summary>Runs every part, and returns when all are done.</summary>
    public void Run(IParallelWork work) => Parallel.For(0, count, part => work.Run(part, count));
}
