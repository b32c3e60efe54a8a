using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>Drives the time loop from one output row to the next.</summary>
internal sealed class RowCursor(TimeLoop loop, SolveContext context, RowSchedule? schedule)
{
    private readonly AlignedArray interpolated = context.NewVector();
    private Memory memory;

    /// <summary>The time of the present row, or of the loop once it has moved on.</summary>
    public double Time => memory.IsAtRow ? memory.RowTime : loop.Time;

    public AlignedArray State => IsBehindLoop ? interpolated : context.End;

    /// <summary>Whether the present row lies inside the last step.</summary>
    public bool IsBehindLoop => memory.IsAtRow && memory.IsInterpolated;

    /// <summary>Whether rows were asked for at set times, and not after every step.</summary>
    public bool HasSchedule => schedule is not null;

    /// <summary>How many rows have been given.</summary>
    public long Rows => memory.Rows;

    /// <summary>Starts with the first row that is not before t.</summary>
    public void Begin(double t)
    {
        memory = new Memory { RowTime = double.NaN };
        SkipTo(t);
    }

    /// <summary>Drops the rows before t, which the host has passed by.</summary>
    public void SkipTo(double t)
    {
        while (memory.Rows < schedule?.Count && (schedule[memory.Rows] - t) * loop.Direction < 0)
        {
            memory.Rows++;
        }
    }

    /// <summary>Goes on after so many rows, the last of them at the given time.</summary>
    public void Resume(long rows, double rowTime) => memory = new Memory { Rows = rows, RowTime = rowTime };

    /// <summary>Finds its place in a longer schedule, of which the last row given need not be a part.</summary>
    public void SkipGiven()
    {
        SkipTo(loop.Time);
        while (memory.Rows < schedule?.Count && schedule[memory.Rows] == memory.RowTime)
        {
            memory.Rows++;
        }
    }

    public double LastRowTime => memory.RowTime;

    public void LeaveRow() => memory.IsAtRow = false;

    /// <summary>Moves to a time inside the last step.</summary>
    public void MoveWithin(double t)
    {
        loop.Interpolate(t, interpolated);
        (memory.RowTime, memory.IsAtRow, memory.IsInterpolated) = (t, true, true);
        loop.Estimate?.AtRow(t, interpolated, isInterpolated: true, isAskedFor: true);
        SkipTo(t);
    }

    public bool MoveNext() => schedule is null ? NextStepRow() : NextScheduledRow(schedule);

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(interpolated);
    }

    private bool NextStepRow()
    {
        while (loop.Time == memory.RowTime || (loop.IsBetweenTicks && !loop.Discontinuities.IsPending && !loop.IsOver))
        {
            LeaveRow();
            if (loop.Discontinuities.IsPending)
            {
                context.Space.Copy(context.End, interpolated);
                if (loop.Resolve() && !context.Space.All(context.End.Span.SequenceEqual(interpolated)))
                {
                    break;
                }
            }
            else if (loop.IsOver)
            {
                return false;
            }
            else
            {
                loop.Advance(loop.End, needed: loop.Time);
            }
        }

        return Give(loop.Time, isInterpolated: false);
    }

    private bool NextScheduledRow(RowSchedule times)
    {
        double next = memory.Rows < times.Count ? times[memory.Rows] : loop.Direction * double.PositiveInfinity;
        while (true)
        {
            // A row at the time of an event, to rounding, shows the values after it.
            double ahead = (next - loop.Time) * loop.Direction;
            bool isAtEvent = loop.Discontinuities.IsPending || memory.IsAtEvent;
            double rounding = isAtEvent ? 2 * Clock.Rounding(loop.Time) : 0;
            if (ahead < -rounding)
            {
                loop.Interpolate(next, interpolated);
                return Give(next, isInterpolated: true);
            }

            LeaveRow();
            if (loop.Discontinuities.IsPending)
            {
                loop.Resolve();
                memory.IsAtEvent = true;
            }
            else if (ahead <= rounding)
            {
                return Give(next, isInterpolated: false);
            }
            else if (loop.IsOver)
            {
                return loop.IsStopped && !(Math.Abs(memory.RowTime - loop.Time) <= rounding) && Give(loop.Time, false);
            }
            else
            {
                memory.IsAtEvent = false;
                bool hasAnother = memory.Rows + 1 < times.Count;
                double after = hasAnother ? times[memory.Rows + 1] : loop.Direction * double.PositiveInfinity;
                bool lands = double.IsFinite(next) && loop.LandsOnRows(Math.Abs(after - next));
                loop.Advance(lands ? next : loop.End, needed: next);
            }
        }
    }

    private bool Give(double time, bool isInterpolated)
    {
        (memory.RowTime, memory.IsAtRow, memory.IsInterpolated) = (time, true, isInterpolated);
        memory.Rows = loop.IsStopped && !isInterpolated && time == loop.Time && schedule is not null
            && (memory.Rows >= schedule.Count || schedule[memory.Rows] != time) ? memory.Rows : memory.Rows + 1;
        loop.Estimate?.AtRow(time, State, isInterpolated, isAskedFor: HasSchedule);
        return true;
    }

    private struct Memory
    {
        public long Rows;
        public double RowTime;
        public bool IsAtRow, IsInterpolated, IsAtEvent;
    }
}
