// Runs the Queen Mary DSP library's key detector, and with "bars" also its beat and bar tracker, on
// mono floats at 44.1 kHz from standard input. For timing only: it is never shipped.
#include <dsp/keydetection/GetKeyMode.h>
#include <dsp/onsets/DetectionFunction.h>
#include <dsp/tempotracking/DownBeat.h>
#include <dsp/tempotracking/TempoTrackV2.h>

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

namespace
{
constexpr int RATE = 44100, STEP = 512, DOWNBEAT_DECIMATION = 16, KEY_FRAMES = 10;

// Adds a step of samples, and calls `process` on the frame once it is full.
template <typename Process>
void slide(std::vector<double> &frame, const float *step, size_t size, size_t hop, Process process)
{
    frame.insert(frame.end(), step, step + STEP);
    if (frame.size() >= size) {
        process(frame.data());
        frame.erase(frame.begin(), frame.begin() + static_cast<long>(hop));
    }
}

size_t count_bars(const std::vector<double> &onsets, DownBeat &finder)
{
    TempoTrackV2 tracker(RATE, STEP);
    std::vector<double> periods(onsets.size()), tempi, beats;
    tracker.calculateBeatPeriod(onsets, periods, tempi);
    tracker.calculateBeats(onsets, periods, beats);
    size_t length = 0;
    const float *audio = finder.getBufferedAudio(length);
    std::vector<int> downbeats;
    finder.findDownBeats(audio, length, beats, downbeats);
    return downbeats.size();
}
} // namespace

int main(int argc, char **argv)
{
    const bool with_bars = argc > 1 && std::string(argv[1]) == "bars";
    GetKeyMode keys(RATE, 440, KEY_FRAMES, KEY_FRAMES);
    DetectionFunction detector(DFConfig{STEP, 2 * STEP, DF_COMPLEXSD, 3, false, -1, -1});
    DownBeat finder(RATE, DOWNBEAT_DECIMATION, STEP);
    finder.setBeatsPerBar(4);

    std::vector<double> key_frame, onset_frame, onsets;
    std::vector<int> votes(25); // the library counts keys from 1
    static char buffer[1 << 16];
    setvbuf(stdin, buffer, _IOFBF, sizeof buffer);
    for (float step[STEP]; fread(step, sizeof *step, STEP, stdin) == STEP;) {
        slide(key_frame, step, keys.getBlockSize(), keys.getHopSize(),
              [&](double *frame) { votes.at(static_cast<size_t>(keys.process(frame)))++; });
        if (with_bars) {
            slide(onset_frame, step, 2 * STEP, STEP,
                  [&](double *frame) { onsets.push_back(detector.processTimeDomain(frame)); });
            finder.pushAudioBlock(step);
        }
    }
    const long key = std::max_element(votes.begin(), votes.end()) - votes.begin();
    const size_t bars = onsets.empty() ? 0 : count_bars(onsets, finder);
    printf("key %ld, %zu bars\n", key, bars);
    return key == 0 || (with_bars && bars == 0);
}
