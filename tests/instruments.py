"""Writers of the instruments' formats. Each takes a stack along C, Z, Y and X, and the size of a voxel in µm.

Where a format's library cannot write, the few records that a reader needs are packed here.
"""

import struct
from pathlib import Path

import numpy as np

NAMES = ("DAPI", "GFP")


def write_czi(path, stack, steps, scenes=1):
    from pylibCZIrw import czi

    with czi.create_czi(str(path)) as file:
        for scene, channel, depth in np.ndindex(scenes, *stack.shape[:2]):
            plane = np.ascontiguousarray(stack[channel, depth].reshape(*stack.shape[2:4], -1) + scene)
            file.write(plane, location=(1000 * scene, 0), plane={"C": channel, "Z": depth}, scene=scene)
        scales = {f"scale_{axis}": 1e-6 * step for axis, step in zip("zyx", steps, strict=True)}
        file.write_metadata(channel_names=dict(enumerate(NAMES[: len(stack)])), **scales)


def write_lif(path, stack, steps, images=("Series001",), declared=None):
    stack, (_, *shape) = np.ascontiguousarray(stack), declared or stack.shape
    strides = np.cumprod([2, *shape[::-1]])[::-1]
    channels = [(0, 12, number * strides[0], name) for number, name in enumerate(NAMES[: len(stack)])]
    axes = zip((3, 2, 1), shape, steps, strides[1:], strict=True)
    pack_lif(path, {name: stack + number for number, name in enumerate(images)}, channels, axes)


def pack_lif(path, images, channels, axes):
    """A channel is its tag, bits, first byte and dye. An axis is its code, size, step in µm and in bytes."""
    channels = "".join(
        f'<ChannelDescription DataType="0" ChannelTag="{tag}" Resolution="{bits}" BytesInc="{start}" '
        'BitInc="0" NameOfMeasuredQuantity="" Min="0" Max="4095" Unit="" LUTName="Gray" IsLUTInverted="0">'
        f"<ChannelProperty><Key>DyeName</Key><Value>Leica/{dye}</Value></ChannelProperty></ChannelDescription>"
        for tag, bits, start, dye in channels
    )
    axes = "".join(
        f'<DimensionDescription DimID="{code}" NumberOfElements="{size}" Origin="0" '
        f'Length="{1e-6 * step * (size - 1)}" Unit="m" BitInc="0" BytesInc="{stride}"/>'
        for code, size, step, stride in axes
    )
    elements = "".join(
        f'<Element Name="{name}"><Data><Image><ImageDescription><Channels>{channels}</Channels>'
        f"<Dimensions>{axes}</Dimensions></ImageDescription></Image></Data>"
        f'<Memory Size="{stack.nbytes}" MemoryBlockID="MemBlock_{number}"/></Element>'
        for number, (name, stack) in enumerate(images.items())
    )
    xml = (
        '<LMSDataContainerHeader Version="2"><Element Name="project"><Data><Experiment/></Data>'
        f"<Children>{elements}</Children></Element></LMSDataContainerHeader>"
    )

    def block(head, text):
        body = head + struct.pack("<cI", b"*", len(text)) + text.encode("utf-16le")
        return struct.pack("<II", 0x70, len(body)) + body

    blocks = [
        block(struct.pack("<cQ", b"*", stack.nbytes), f"MemBlock_{number}") + stack.tobytes()
        for number, stack in enumerate(images.values())
    ]
    Path(path).write_bytes(block(b"", xml) + b"".join(blocks))


def _nikon_record(name, value):
    head = bytes([len(name) + 1]) + f"{name}\0".encode("utf-16le")
    if isinstance(value, dict):
        body = b"".join(_nikon_record(*item) for item in value.items())
        return (
            b"\x0b"
            + head
            + struct.pack("<IQ", len(value), 13 + len(head) + len(body))
            + body
            + bytes(8 * len(value))
        )
    if isinstance(value, str):
        return b"\x08" + head + f"{value}\0".encode("utf-16le")
    code, layout = {bool: (1, "?"), int: (3, "I"), float: (6, "d")}[type(value)]
    return bytes([code]) + head + struct.pack(f"<{layout}", value)


def write_nd2(path, stack, steps, declared=None, taken=None):
    """Its pixels are square. With `taken`, the acquisition was stopped after that many frames."""
    channels, depth, height, width = declared or stack.shape
    frames = np.moveaxis(stack, 0, -1)[:taken]
    attributes = {
        "uiWidth": width,
        "uiHeight": height,
        "uiComp": channels,
        "uiWidthBytes": 2 * width * channels,
    }
    attributes |= {"uiBpcInMemory": 16, "uiBpcSignificant": 12, "uiSequenceCount": len(frames)}
    dye = {"uiCompCount": 1, "pFluorescentProbe": {"m_sName": ""}}
    planes = {f"a{n}": {"sDescription": name, **dye} for n, name in enumerate(NAMES[:channels])}
    picture = {"bCalibrated": True, "dCalibration": float(steps[-1])}
    picture["sPicturePlanes"] = {"uiCount": channels, "sPlaneNew": planes}
    loop = {"eType": 4, "uLoopPars": {"uiCount": depth, "dZStep": float(steps[0])}}
    chunks = {
        "ImageAttributesLV!": _nikon_record("SLxImageAttributes", attributes),
        "ImageMetadataSeqLV|0!": _nikon_record("SLxPictureMetadata", picture),
        "ImageMetadataLV!": _nikon_record("SLxExperiment", loop),
    } | {f"ImageDataSeq|{number}!": bytes(8) + frame.tobytes() for number, frame in enumerate(frames)}

    def chunk(name, body, room=4072):
        return struct.pack("<IIQ", 0x0ABECEDA, room, len(body)) + name.encode().ljust(room, b"\0") + body

    content, index = chunk("ND2 FILE SIGNATURE CHUNK NAME01!", b"Ver3.0".ljust(64, b"\0"), 32), b""
    for name, body in chunks.items():
        index += name.encode() + struct.pack("<QQ", len(content), len(body))
        content += chunk(name, body)
    index += b"ND2 CHUNK MAP SIGNATURE 0000001!" + struct.pack("<Q", len(content))
    Path(path).write_bytes(content + chunk("ND2 FILEMAP SIGNATURE NAME 0001!", index, 32))


def write_dm(path, stack, steps, unit="nm", declared=None):
    version = int(str(path)[-1])
    word = ">I" if version == 3 else ">Q"

    def words(*numbers):
        return b"".join(struct.pack(word, number) for number in numbers)

    def packed(value):
        if isinstance(value, dict | list):
            items = list(value.items()) if isinstance(value, dict) else [("", each) for each in value]
            return b"\0\0" + words(len(items)) + b"".join(entry(*item) for item in items)
        if isinstance(value, str):
            value = np.frombuffer(value.encode("utf-16le"), "<u2")
        if isinstance(value, np.ndarray):
            return b"%%%%" + words(3, 20, 4, value.size) + value.tobytes()
        return b"%%%%" + (
            words(1, 5) + struct.pack("<I", value)
            if isinstance(value, int)
            else words(1, 6) + struct.pack("<f", value)
        )

    def entry(name, value):
        body, code = packed(value), 20 if isinstance(value, dict | list) else 21
        return struct.pack(">BH", code, len(name)) + name.encode() + words(len(body)) * (version == 4) + body

    def image(pixels, shape):
        axes = [{"Origin": 0.0, "Scale": 1e3 * step, "Units": unit} for step in steps[::-1][: len(shape)]]
        data = {"Calibrations": {"Dimension": axes}, "Data": pixels, "DataType": 10}
        return {"ImageData": data | {"Dimensions": list(shape[::-1])}}

    thumbnail, shape = np.zeros((40, 40), "<u2"), (declared or stack.shape)[1:]
    images = [image(thumbnail, thumbnail.shape), image(stack[0], shape[shape[0] == 1 :])]
    tags = packed({"ImageList": images, "Thumbnails": [{"ImageIndex": 0}]})
    Path(path).write_bytes(struct.pack(">I", version) + words(len(tags)) + b"\0\0\0\1" + tags + bytes(8))


def write_mrc(path, stack, steps):
    import mrcfile

    mrcfile.write(path, stack[0], voxel_size=tuple(1e4 * step for step in steps[::-1]))


def write_nifti(path, stack, steps, unit="micron"):
    import nibabel

    image = nibabel.Nifti1Image(stack[0].T, np.diag([*steps[::-1], 1]))
    image.header.set_xyzt_units(unit)
    nibabel.save(image, path)


def write_hdf5(path, stack, steps):
    import h5py

    with h5py.File(path, "w") as file:
        dataset = file.create_dataset("scan/raw", data=stack, compression="gzip")
        dataset.attrs["element_size_um"] = steps
        for axis, letter in zip(dataset.dims, "czyx", strict=True):
            axis.label = letter


def write_zarr(path, stack, steps, version=2, declared=None):
    import zarr

    group = zarr.open_group(path, mode="w", zarr_format=version)
    array = group.create_array("0", shape=declared or stack.shape, dtype=stack.dtype, chunks=(1, 1, 64, 64))
    array[tuple(map(slice, stack.shape))] = stack
    axes = [
        {"name": "c", "type": "channel"},
        *({"name": n, "type": "space", "unit": "nanometer"} for n in "zyx"),
    ]
    scale = {"type": "scale", "scale": [1, *(1e3 * step for step in steps)]}
    stated = {
        "multiscales": [{"axes": axes, "datasets": [{"path": "0", "coordinateTransformations": [scale]}]}],
        "omero": {"channels": [{"label": name} for name in NAMES]},
    }
    group.attrs.update(stated if version == 2 else {"ome": stated})


def write_dicom(path, stack, steps, depths=None, series="1.2.3", **tags):
    """A folder with a file for each slice, named against their order."""
    import pydicom

    Path(path).mkdir(exist_ok=True)
    for number, plane in enumerate(stack[0]):
        file = pydicom.Dataset()
        file.set_pixel_data(plane, "MONOCHROME2", 12)
        file.SOPClassUID, file.SeriesInstanceUID = pydicom.uid.CTImageStorage, series
        file.PixelSpacing, file.ImageOrientationPatient = (
            [1e-3 * step for step in steps[1:]],
            [1, 0, 0, 0, 1, 0],
        )
        file.ImagePositionPatient = [0, 0, round(1e-3 * steps[0] * (depths[number] if depths else number), 6)]
        file.update(tags)
        file.save_as(Path(path) / f"{series}.{99 - number}", enforce_file_format=True)
