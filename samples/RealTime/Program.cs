// A power supply in a loop of 60 frames a second: a capacitor, a coil and a second capacitor feed a load, which the
// player changes after one second. Usage: RealTime [SECONDS]
using System.Globalization;
using Stepwell;

const int FramesPerSecond = 60;
int seconds = args.Length > 0 ? int.Parse(args[0], CultureInfo.InvariantCulture) : 3;

var circuit = OdeProblem.Parse("""
    param supply = 12, source = 1, load = 11
    param C1 = 1e-6, L = 0.05, C2 = 2e-3
    state u = 0, current = 0, v = 0
    u' = ((supply - u)/source - current)/C1
    current' = (u - v)/L
    v' = (current - v/load)/C2
    """);

// This compiles all that the frames will need, so it belongs behind the loading screen.
Integrator integrator = circuit.CreateIntegrator(from: 0);

using var clock = new PeriodicTimer(TimeSpan.FromSeconds(1.0 / FramesPerSecond));
for (int frame = 1; frame <= seconds * FramesPerSecond; frame++)
{
    await clock.WaitForNextTickAsync();
    integrator.AdvanceTo((double)frame / FramesPerSecond);
    if (frame % (FramesPerSecond / 2) == 0)
    {
        Console.WriteLine(FormattableString.Invariant($"{integrator.Time:F1} s: {integrator.State[2]:F4} V"));
    }

    if (frame == FramesPerSecond)
    {
        integrator.SetParameter("load", 3);
    }
}
