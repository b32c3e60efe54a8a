using Stepwell.Foundation;

namespace Stepwell.Tests.Checkpoints;

public class TaggedPartTests
{
    private static readonly OdeProblem Decay = new(Enumerable.Repeat(1.0, 10).ToArray(), (t, y, dy) =>
    {
        for (int i = 0; i < y.Length; i++)
        {
            dy[i] = (-Rate(i) * (y[i] - Math.Cos(t))) - Math.Sin(t);
        }
    });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void WhereAutoChoosesAnotherMethodTheRunRestartsFromThePortablePart(bool addsJacobian)
    {
        OdeProblem withJacobian = Decay with
        {
            Jacobian = (t, y, matrix) =>
            {
                for (int i = 0; i < y.Length; i++)
                {
                    matrix[i, i] = -Rate(i);
                }
            },
        };
        Integrator Create(bool hasJacobian, double rtol) =>
            (hasJacobian ? withJacobian : Decay).CreateIntegrator(0, 10, new() { RelativeTolerance = rtol });
        bool IsRadau(Integrator run) => run.Statistics.Method.Contains("radau", StringComparison.Ordinal);
        bool Differs(double rtol) => IsRadau(At(3, Create(true, rtol))) != IsRadau(At(3, Create(false, rtol)));

        // Where the two choices part depends on the width of the processor's vectors.
        double tolerance = Enumerable.Range(4, 100).Select(k => Math.Pow(10, -k / 8.0)).First(Differs);
        Integrator first = At(3, Create(!addsJacobian, tolerance));
        Integrator resumed = Create(addsJacobian, tolerance), portable = Create(addsJacobian, tolerance);

        resumed.Restore(OtherBuild.Saving(first.Save, isOtherBuild: false));
        portable.Restore(OtherBuild.Saving(first.Save));

        Assert.Equal(3, resumed.Time);
        Assert.Equal(At(10, portable).State, At(10, resumed).State);
        Assert.Equal(portable.Statistics, resumed.Statistics);
        Assert.All(resumed.State.ToArray(), y => Assert.Equal(Math.Cos(10), y, 10 * tolerance));
    }

    [Fact]
    public void ARecordIsReadOnlyByTheLineThatWroteItWithItsTypeAndLength()
    {
        static void Records<T>(Archive archive, int count, int length)
            where T : unmanaged
        {
            for (int k = 0; k < count; k++)
            {
                archive.Sync(new T[length].AsSpan());
            }
        }

        static bool Reads(Action<Archive> persist)
        {
            var saved = new MemoryStream();
            PrivatePart.Write(saved, archive => Records<double>(archive, count: 2, length: 3));
            saved.Position = 0;
            Stream block = CheckedBlock.Read(saved, SavedFormat.Current);
            return PrivatePart.IsOfThisBuild(block) && PrivatePart.TryRead(block, persist);
        }

        Assert.True(Reads(archive => Records<double>(archive, 2, 3)));
        Assert.False(Reads(archive => Records<long>(archive, 2, 3)));
        Assert.False(Reads(archive => Records<double>(archive, 2, 2)));
        Assert.False(Reads(archive => Records<double>(archive, 1, 3)));
        Assert.False(Reads(archive => Records<double>(archive, 3, 3)));
        Assert.False(Reads(archive => archive.Sync([new AlignedArray(3), new AlignedArray(3)])));
    }

    [Fact]
    public void AnotherBuildGoesOnWithASearchFromAnyPeriod()
    {
        double cycle = StoredRuns.Search().Run().State[0];
        for (PeriodicSearch search = StoredRuns.Search(); search.Advance();)
        {
            PeriodicSearch resumed = StoredRuns.Search();

            resumed.Restore(OtherBuild.Saving(search.Save));

            Assert.Equal(search.Changes, resumed.Changes);
            Assert.Equal(cycle, resumed.Run().State[0], 3e-6);
            Assert.Null(resumed.Warning);
        }
    }

    [Fact]
    public void ALaterFormatIsNamedAsSuch()
    {
        byte[] bytes = OtherBuild.Saving(StoredRuns.Model().Save).ToArray();
        bytes[8] = SavedFormat.Current + 1;

        var refusal = Assert.Throws<InvalidDataException>(() => StoredRuns.Model().Restore(new MemoryStream(bytes)));

        Assert.Contains($"format {SavedFormat.Current + 1}", refusal.Message);
    }

    private static double Rate(int state) => 1e3 * Math.Pow(3, state);

    private static Integrator At(double time, Integrator run)
    {
        run.AdvanceTo(time);
        return run;
    }
}
