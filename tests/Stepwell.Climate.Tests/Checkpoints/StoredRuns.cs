namespace Stepwell.Climate.Tests.Checkpoints;

/// <summary>
/// The runs that are stored in the folders <c>format-N</c>, and how each was made. Every release must open those files,
/// so they are never written anew. A new format gets a new folder, filled by <see cref="WriteAll"/>.
/// </summary>
internal static class StoredRuns
{
    public static EnergyBalanceModel World { get; } =
        new() { Geography = new Geography(rows: 4, (latitude, _) => latitude > 0 ? Surface.Land : Surface.Ocean) };

    public static EnergyBalanceOptions Options { get; } = new()
    {
        Method = Method.Named("bdf2"),
        StepsPerYear = 6,
        Co2Series = new(2000, [300, 350, 420]),
    };

    public static void WriteAll(string folder)
    {
        var run = new EnergyBalanceRun(World, Options);
        WriteWhen("searching", () => run.YearsIntegrated == 2);
        WriteWhen("in-record", () => run.History.Count == 1);
        WriteWhen("finished", () => run.History.Count == 3);

        void WriteWhen(string name, Func<bool> isThere)
        {
            while (!isThere() && run.Advance())
            {
            }

            using FileStream file = File.Open(Path.Combine(folder, $"{name}.ckpt"), FileMode.CreateNew);
            run.Save(file);
        }
    }
}
