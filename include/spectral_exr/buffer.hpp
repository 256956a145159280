// Descriptions of samples in the caller's memory. No sample is copied.
#ifndef SPECTRAL_EXR_BUFFER_HPP
#define SPECTRAL_EXR_BUFFER_HPP

#include "types.hpp"

namespace sxr {

/// The Type of a C++ type. Specialize it for your own half: `template <> inline constexpr
/// sxr::Type sxr::type_of<Imath::half> = sxr::Type::half;`
template <class T> inline constexpr Type type_of = Type::automatic;
template <> inline constexpr Type type_of<float> = Type::float32;
template <> inline constexpr Type type_of<double> = Type::float64;
template <> inline constexpr Type type_of<std::uint32_t> = Type::uint32;

} // namespace sxr

SXR_BEGIN_NAMESPACE

namespace detail {

class Buffers;

template <class Range>
using Element = std::remove_pointer_t<decltype(std::data(std::declval<std::remove_reference_t<Range> &>()))>;

template <class Range> constexpr Type type_in() {
    constexpr Type type = type_of<std::remove_cv_t<std::remove_all_extents_t<Element<Range>>>>;
    static_assert(type != Type::automatic, "these elements are no float, double or uint32_t: give their sxr::Type");
    return type;
}

} // namespace detail

/// One component or some plain channels in an array, a contiguous container or a Span, which must
/// outlive it. The layout is [y][x][slot] unless members say otherwise; they chain. Every address
/// is checked against the size of the memory. Use it as Buffer or MutableBuffer.
template <class Void> class BasicBuffer {
    template <class Range> using IfMemory = std::enable_if_t<std::is_convertible_v<detail::Element<Range> *, Void *>>;

public:
    template <class Range, class = IfMemory<Range>>
    BasicBuffer(Component component, Range &&memory) : BasicBuffer(component, memory, detail::type_in<Range>()) {}

    /// For elements that do not tell the samples' type: structs, bytes, or halves in uint16_t.
    template <class Range, class = IfMemory<Range>> BasicBuffer(Component component, Range &&memory, Type type) {
        c_.component = detail::to_c(component);
        c_.sample_type = detail::to_c(type);
        c_.base = const_cast<void *>(static_cast<const void *>(std::data(memory)));
        c_.size = detail::byte_size(memory);
    }

    /// Channels by their full names, such as {"R", "G", "B"}, with a slot for each.
    template <class Range, class = IfMemory<Range>>
    static BasicBuffer channels(List<std::string> names, Range &&memory, Type type = detail::type_in<Range>()) {
        BasicBuffer buffer(static_cast<Component>(SXR_CHANNELS), memory, type);
        buffer.channels_.assign(names.begin(), names.end());
        buffer.choose(names.size());
        return buffer;
    }

    /// Weights for divided_by: one per pixel, or with slots(n) one per slot.
    template <class Range, class = IfMemory<Range>>
    static BasicBuffer weights(Range &&memory, Type type = detail::type_in<Range>()) {
        return BasicBuffer(Component::automatic, memory, type);
    }

    BasicBuffer &layer(std::string name) {
        layer_ = std::move(name);
        return *this;
    }

    /// The bytes from the start of the memory to slot 0 of the region's top-left pixel.
    BasicBuffer &origin(std::size_t bytes) {
        c_.origin = bytes;
        return *this;
    }

    /// The bytes to the next column, row and slot. They may be negative; zero is the packed default.
    BasicBuffer &strides(std::ptrdiff_t x, std::ptrdiff_t y = 0, std::ptrdiff_t slot = 0) {
        c_.x_stride = x;
        c_.y_stride = y;
        c_.slot_stride = slot;
        return *this;
    }

    /// The layout is [slot][height][width].
    BasicBuffer &planar(std::size_t width, std::size_t height) {
        const std::size_t sample = c_.sample_type == SXR_HALF ? 2 : c_.sample_type == SXR_DOUBLE ? 8 : 4;
        return strides(static_cast<std::ptrdiff_t>(sample), static_cast<std::ptrdiff_t>(sample * width),
                       static_cast<std::ptrdiff_t>(sample * width * height));
    }

    /// How many slots a pixel has. By default as many as the header has of the component.
    BasicBuffer &slots(std::size_t count) {
        c_.slot_count = count;
        return *this;
    }

    /// The slots hold these of the header's bands or pairs.
    BasicBuffer &indices(List<std::size_t> chosen) {
        indices_.assign(chosen.begin(), chosen.end());
        return choose(chosen.size());
    }

    /// With Component::reradiation: the slots hold these pairs. Equal wavelengths mean T.
    BasicBuffer &pairs(List<Pair> chosen) {
        pairs_ = detail::to_c(chosen);
        return choose(chosen.size());
    }

    /// Divides each sample by its weight as it is written. A weight of zero gives zero.
    BasicBuffer &divided_by(const BasicBuffer &divisors) {
        static_assert(std::is_const_v<Void>, "weights are for writing files");
        weights_ = divisors.c_;
        return *this;
    }

    /// Multiplies each sample as it is written, after any division. As in sxr_buffer, zero means 1.
    BasicBuffer &scaled_by(double factor) {
        static_assert(std::is_const_v<Void>, "a scale is for writing files");
        c_.scale = factor;
        return *this;
    }

    /// Then adds other samples with the same slots, such as splats, each divided and scaled as `addend` says.
    BasicBuffer &plus(const BasicBuffer &addend) {
        static_assert(std::is_const_v<Void>, "an addend is for writing files");
        addends_.assign(1, addend);
        return *this;
    }

private:
    friend class detail::Buffers;

    BasicBuffer &choose(std::size_t count) {
        has_list_ = true;
        return slots(count);
    }

    // The C API takes one count for all the lists, and reads zero as "all".
    bool lists_fit() const {
        const auto fits = [&](std::size_t size) { return size == 0 || size == c_.slot_count; };
        return !has_list_ ||
               (c_.slot_count != 0 && fits(indices_.size()) && fits(pairs_.size() / 2) && fits(channels_.size()));
    }

    sxr_buffer c_ = SXR_INIT(sxr_buffer);
    std::optional<sxr_buffer> weights_;
    std::vector<BasicBuffer> addends_; // One at most.
    std::optional<std::string> layer_;
    std::vector<std::size_t> indices_;
    std::vector<double> pairs_;
    std::vector<std::string> channels_;
    bool has_list_ = false;
};

/// Samples to write to a file.
using Buffer = BasicBuffer<const void>;
/// Memory to read a file into.
using MutableBuffer = BasicBuffer<void>;

namespace detail {

/// Buffers in their C form for as long as a call lasts.
class Buffers {
public:
    /// Gives the result of `call(pointers, count)`, which makes the C call and returns its status.
    /// For a result that is not void, `make` builds it.
    template <class T = void, class Void, class Call, class... Make>
    static Result<T> pass(Span<const BasicBuffer<Void>> buffers, Call call, Make... make) {
        std::vector<sxr_buffer> described(buffers.size()), addends(buffers.size());
        std::vector<std::vector<const char *>> names(buffers.size());
        std::vector<const sxr_buffer *> pointers;
        for (std::size_t index = 0; index < buffers.size(); ++index) {
            const BasicBuffer<Void> &buffer = buffers[index];
            if (!buffer.lists_fit()) {
                return fail<T>(Status::argument, "buffer " + std::to_string(index) +
                                                     ": its list of indices, pairs or channels is empty, "
                                                     "or does not have one item for each slot");
            }
            names[index] = to_c(buffer.channels_);
            sxr_buffer &c = described[index] = buffer.c_;
            c.layer = buffer.layer_ ? buffer.layer_->c_str() : nullptr;
            c.indices = data_or_null(buffer.indices_);
            c.pairs = data_or_null(buffer.pairs_);
            c.channels = data_or_null(names[index]);
            c.weights = buffer.weights_ ? &*buffer.weights_ : nullptr;
            for (const BasicBuffer<Void> &addend : buffer.addends_) {
                addends[index] = addend.c_;
                addends[index].weights = addend.weights_ ? &*addend.weights_ : nullptr;
                // The C API refuses a third term, and says why.
                addends[index].addend = addend.addends_.empty() ? nullptr : &addend.addends_[0].c_;
                c.addend = &addends[index];
            }
            pointers.push_back(&c);
        }
        return result(call(pointers.data(), pointers.size()), make...);
    }

private:
    template <class T> static const T *data_or_null(const std::vector<T> &list) {
        return list.empty() ? nullptr : list.data();
    }
};

} // namespace detail

SXR_END_NAMESPACE

#endif
