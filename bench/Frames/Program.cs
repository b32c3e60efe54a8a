// The worst frame of a 60 Hz loop, and what the JIT compiles on the loop's thread. Only a new process shows that, so
// each run takes one scene. Usage: Frames [SCENE [METHOD [COMPILATION]]], as in "Frames circuit auto Eager".
using System.Diagnostics;
using System.Runtime;
using Frames;
using Stepwell;

const int FrameCount = 1200;
Scene scene = Scene.Named(args.ElementAtOrDefault(0) ?? "circuit");
var options = new SolveOptions
{
    Method = Method.Named(args.ElementAtOrDefault(1) ?? "auto"),
    Compilation = args.Length > 2 ? Enum.Parse<Compilation>(args[2], ignoreCase: true) : null,
};

long start = Stopwatch.GetTimestamp();
Integrator integrator = scene.Problem.CreateIntegrator(0, options: options);
double firstSetup = Stopwatch.GetElapsedTime(start).TotalMilliseconds;

(double[] times, long[] compiled) = (new double[FrameCount], new long[FrameCount]);
(string? input, double[] initial) = (scene.Input, scene.Problem.InitialState.ToArray());
double[] state = new double[initial.Length];
for (int frame = 0; frame < FrameCount; frame++)
{
    PlayFrame(frame);
}

start = Stopwatch.GetTimestamp();
scene.Problem.CreateIntegrator(0, options: options);
double secondSetup = Stopwatch.GetElapsedTime(start).TotalMilliseconds;

int worst = Array.IndexOf(times, times.Max());
Console.WriteLine($"methods compiled in frames: {compiled.Sum()}");
Console.WriteLine($"worst frame: number {worst}, {times[worst]:F3} ms");
Console.WriteLine($"median frame: {times.Order().ElementAt(FrameCount / 2):F4} ms");
Console.WriteLine($"set-up: {firstSetup:F0} ms, and {secondSetup:F2} ms for a second integrator");
foreach (int frame in Enumerable.Range(0, FrameCount).Where(frame => compiled[frame] > 0))
{
    Console.WriteLine($"frame {frame}: {compiled[frame]} methods, {times[frame]:F2} ms");
}

void PlayFrame(int frame)
{
    // Every five seconds the player does something.
    const int FramesPerInput = 300;
    (long before, long began) = (JitInfo.GetCompiledMethodCount(currentThread: true), Stopwatch.GetTimestamp());
    if (frame > 0 && frame % FramesPerInput == 0)
    {
        if (input is { } name)
        {
            integrator.SetParameter(name, frame / FramesPerInput % 2);
        }
        else
        {
            integrator.SetState(initial);
        }
    }

    integrator.AdvanceTo((frame + 1) / 60.0);
    integrator.Interpolate(integrator.Time, state);
    times[frame] = Stopwatch.GetElapsedTime(began).TotalMilliseconds;
    compiled[frame] = JitInfo.GetCompiledMethodCount(currentThread: true) - before;
}
