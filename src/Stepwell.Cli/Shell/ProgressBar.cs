using Spectre.Console;

namespace Stepwell.Cli.Shell;

/// <summary>
/// Shows the fraction of the work that is done. Reporting only stores a number: a thread of its own draws the bar,
/// and loads Spectre, once the work has proved to be long.
/// </summary>
internal sealed class ProgressBar : IProgress<double>, IDisposable
{
    private const int DelayMilliseconds = 700;
    private const int FrameMilliseconds = 100;

    private readonly ManualResetEventSlim finished = new();
    private readonly Thread? painter;
    private readonly Lock screen = new();
    private long hiddenUntil = Environment.TickCount64 + DelayMilliseconds;
    private double fraction;

    public ProgressBar(string label, bool isVisible)
    {
        Label = label;
        if (isVisible && Environment.GetEnvironmentVariable("TERM") != "dumb")
        {
            painter = new Thread(PaintIfLong) { IsBackground = true };
            painter.Start();
        }
    }

    /// <summary>The text before the bar. It may change as the work goes on.</summary>
    public string Label { get; set; }

    private bool IsDue => Environment.TickCount64 >= Volatile.Read(ref hiddenUntil);

    /// <summary>Sets the fraction done, from 0 to 1.</summary>
    public void Report(double value) => Volatile.Write(ref fraction, value);

    /// <summary>Clears the screen for other text. The bar returns when nothing has been written for a while.</summary>
    public void StepAside()
    {
        Volatile.Write(ref hiddenUntil, Environment.TickCount64 + DelayMilliseconds);
        screen.EnterScope().Dispose();
    }

    /// <summary>Takes the bar off the screen for good.</summary>
    public void Dispose()
    {
        finished.Set();
        painter?.Join();
    }

    private void PaintIfLong()
    {
        while (!finished.Wait(FrameMilliseconds))
        {
            lock (screen)
            {
                if (IsDue)
                {
                    Paint();
                }
            }
        }
    }

    private void Paint()
    {
        IAnsiConsole screen = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(Console.Error),
            Ansi = AnsiSupport.Yes,
            Interactive = InteractionSupport.Yes,
        });
        screen.Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
            .Start(context =>
            {
                // A run that is killed could not bring the cursor back.
                screen.Cursor.Show();
                ProgressTask task = context.AddTask(Markup.Escape(Label), maxValue: 1);
                do
                {
                    task.Description = Markup.Escape(Label);
                    task.Value = Volatile.Read(ref fraction) is >= 0 and var done ? Math.Min(done, 0.999) : 0;
                }
                while (!finished.Wait(FrameMilliseconds) && IsDue);
            });
    }
}
