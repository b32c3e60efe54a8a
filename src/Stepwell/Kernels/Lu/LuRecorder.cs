namespace Stepwell.Kernels;

/// <summary>
/// A number in a recorded elimination, as the instructions that give its parts; -1 is a part known to be zero.
/// </summary>
internal readonly record struct Recorded(int Re, int Im)
{
    public static Recorded Zero => new(-1, -1);
}

/// <summary>
/// Writes down the instructions of an elimination, leaving out all work on parts that are known to be zero.
/// </summary>
internal abstract class LuRecorder(LuLayout layout, bool identityMass, int width)
{
    /// <summary>
    /// A factor that was stored longer ago than this many instructions is loaded again, to free its register.
    /// </summary>
    private const int RegisterLifetime = 60;

    /// <summary>
    /// The rows of a solve that are summed side by side: enough chains to hide the latency of an FMA.
    /// </summary>
    private const int BlockRows = 8;

    /// <summary>The most unknowns that a solve keeps in registers throughout.</summary>
    private const int HeldUnknowns = 24;

    private readonly List<Instruction> instructions = [];
    private readonly Dictionary<Instruction, int> recent = [];
    private readonly Dictionary<int, (Recorded Value, int Time)> stored = [];

    public Routine RecordFactor()
    {
        Elimination<Numbers, Recorded>.Factor(layout, new Numbers(this, new Recorded[layout.Size]), 0, layout.Size);
        return new Routine([.. instructions], width);
    }

    /// <summary>
    /// Goes by blocks of rows, whose sums stay in registers. Each element gets its updates in the usual order.
    /// </summary>
    public Routine RecordSolve()
    {
        var x = new Recorded[layout.Size];
        for (int first = 0; first < x.Length; first += BlockRows)
        {
            RecordBlock(x, first, Math.Min(first + BlockRows, x.Length), isForward: true);
        }

        // With pivots off the diagonal, a result could overwrite an element that is yet to be read.
        for (int i = 0; i < x.Length && !layout.IsSymmetric; i++)
        {
            x[i] = MultiplyAdd(i, x[i], Recorded.Zero);
        }

        for (int end = x.Length; end > 0; end -= BlockRows)
        {
            RecordBlock(x, Math.Max(0, end - BlockRows), end, isForward: false);
        }

        return new Routine([.. instructions], width);
    }

    /// <summary>jacobian - mass shift, where a mass of -1 stands for the identity's 1.</summary>
    protected abstract Recorded Shifted(int jacobian, int mass);

    /// <summary>An entry of J or of M. Unless the lanes are members of an ensemble, they share it.</summary>
    protected virtual int Given(byte region, int entry) => Memory(Code.Broadcast, region, entry);

    protected abstract Recorded Load(byte region, int slot);

    protected abstract void Store(byte region, int slot, Recorded value);

    protected abstract Recorded MultiplyAdd(int slot, Recorded value, Recorded sum);

    protected abstract Recorded NegatedReciprocal(Recorded value);

    /// <summary>A factor's value, if it is likely to be in a register still.</summary>
    protected Recorded? Held(int slot) =>
        stored.TryGetValue(slot, out (Recorded Value, int Time) last)
        && instructions.Count - last.Time < RegisterLifetime
            ? last.Value
            : null;

    protected int MultiplyAdd(int a, int b, int sum) =>
        a < 0 || b < 0 ? sum : sum < 0 ? Add(Code.Multiply, a, b) : Add(Code.MultiplyAdd, a, b, sum);

    protected int NegatedMultiplyAdd(int a, int b, int sum) =>
        a < 0 || b < 0 ? sum : Add(Code.NegatedMultiplyAdd, a, b, OrZero(sum));

    /// <summary>sum - mass shift.</summary>
    protected int SubtractShift(int sum, int mass, int shift) =>
        mass >= 0
            ? NegatedMultiplyAdd(mass, shift, sum)
            : sum < 0 ? Add(Code.Negate, shift) : Add(Code.Subtract, sum, shift);

    protected int OrZero(int value) => value < 0 ? Integer(0) : value;

    protected int Integer(int value) => Add(new Instruction(Code.Integer) { Offset = value });

    protected int Memory(Code code, byte region, int offset, int value = -1) =>
        Add(Instruction.Memory(code, region, offset, value));

    /// <summary>Like <see cref="Add(Code, int, int, int)"/>, but reuses a result that is still at hand.</summary>
    protected int Reuse(Code code, int a)
    {
        var instruction = new Instruction(code, a);
        return recent.TryGetValue(instruction, out int known) ? known : recent[instruction] = Add(instruction);
    }

    protected int Add(Code code, int a, int b = -1, int c = -1) => Add(new Instruction(code, a, b, c));

    private int Add(Instruction instruction)
    {
        instructions.Add(instruction);
        return instructions.Count - 1;
    }

    private void RecordBlock(Recorded[] x, int first, int end, bool isForward)
    {
        // In a long vector, all but the nearest blocks wait in the vector itself, so as not to take more cache.
        bool isInPlace = layout.IsSymmetric && x.Length > HeldUnknowns;
        Recorded Reload(int i) => Load(LuMemory.VectorRegion, layout.PivotRows[i]);
        for (int i = first; i < end; i++)
        {
            x[i] = isForward || (isInPlace && i < x.Length - BlockRows) ? Reload(i) : x[i];
            x[i] = isForward || !layout.IsSymmetric ? x[i] : MultiplyAdd(i, x[i], Recorded.Zero);
        }

        int previous = -1;
        foreach ((int column, int row, int slot) in UpdatesByColumn(first, end, isForward))
        {
            bool isFar = column < first - BlockRows || column >= end + BlockRows;
            x[column] = isInPlace && isFar && column != previous ? Reload(column) : x[column];
            x[row] = MultiplyAdd(slot, x[column], x[row]);
            previous = column;
        }

        for (int i = first; i < end; i++)
        {
            if (!isForward || (isInPlace && layout.RowStarts[i] < layout.Diagonals[i]))
            {
                Store(LuMemory.VectorRegion, layout.PivotColumns[i], x[i]);
            }
        }
    }

    private List<(int Column, int Row, int Slot)> UpdatesByColumn(int first, int end, bool isForward)
    {
        var updates = new List<(int Column, int Row, int Slot)>();
        for (int i = first; i < end; i++)
        {
            Range part = isForward
                ? layout.RowStarts[i]..layout.Diagonals[i]
                : (layout.Diagonals[i] + 1)..layout.RowStarts[i + 1];
            foreach (LuEntry entry in layout.Entries.AsSpan(part))
            {
                updates.Add((entry.Column, i, entry.Slot));
            }
        }

        updates.Sort((a, b) => a.Slot - b.Slot);
        return updates;
    }

    private Recorded Entry(LuEntry entry)
    {
        if (entry.Source < 0)
        {
            return Recorded.Zero;
        }

        int jacobian = Given(LuMemory.JacobianRegion, entry.Source);
        return entry.HasMass
            ? Shifted(jacobian, identityMass ? -1 : Given(LuMemory.MassRegion, entry.Source))
            : new Recorded(jacobian, -1);
    }

    private void StoreFactor(int slot, Recorded value)
    {
        Store(LuMemory.FactorRegion, slot, value);
        stored[slot] = (value, instructions.Count);
    }

    private readonly struct Numbers(LuRecorder recorder, Recorded[] row) : ILuArithmetic<Recorded>
    {
        public Recorded Entry(in LuEntry entry) => recorder.Entry(entry);

        public Recorded Get(int index) => row[index];

        public void Set(int index, Recorded value) => row[index] = value;

        public void StoreFactor(int slot, Recorded value) => recorder.StoreFactor(slot, value);

        public Recorded Multiply(int slot, Recorded value) => recorder.MultiplyAdd(slot, value, Recorded.Zero);

        public Recorded MultiplyAdd(int slot, Recorded value, Recorded sum) => recorder.MultiplyAdd(slot, value, sum);

        public Recorded NegatedReciprocal(Recorded value) => recorder.NegatedReciprocal(value);
    }
}
