namespace Stepwell.Cli.Sweeping;

internal static class Garbage
{
    /// <summary>Left to itself, the collector waits until garbage has filled the processor's last cache.</summary>
    public static void Drop() => GC.Collect(1);
}
